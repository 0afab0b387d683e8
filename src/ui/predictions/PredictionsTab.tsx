import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { PredictionGrid } from './PredictionGrid.tsx';

export function PredictionsTab({ history }: { history?: History }): ReactNode {
  return (
    <div className="predictions-tab">
      <PredictionGrid history={history} />
    </div>
  );
}
