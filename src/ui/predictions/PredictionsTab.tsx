import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { NewFile } from './NewFile.tsx';
import { PredictionGrid } from './PredictionGrid.tsx';

export function PredictionsTab({ history }: { history?: History }): ReactNode {
  return (
    <div className="predictions-tab">
      <PredictionGrid history={history} />
      {history && <NewFile history={history} />}
    </div>
  );
}
