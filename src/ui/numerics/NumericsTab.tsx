import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { lastReplayable } from '../../runs/replay.ts';
import { ChartCard } from '../charts/ChartCard.tsx';
import { LOSS } from '../charts/charts.ts';
import { DiagnosisCard } from './DiagnosisCard.tsx';
import { ExamineCard } from './ExamineCard.tsx';
import { Layers } from './Layers.tsx';
import './numerics.css';

export default function NumericsTab({ history }: { history?: History }): ReactNode {
  if (!history || lastReplayable(history) === 0) {
    return (
      <p className="placeholder">
        Press Run to watch each layer’s gradients, weights and activations. If a step has NaN or infinity, this tab says
        which op, line and example it came from.
      </p>
    );
  }
  return (
    <div key={history.record.id} className="numerics-tab" tabIndex={0}>
      <DiagnosisCard history={history} />
      <ChartCard chart={LOSS} history={history} />
      <ExamineCard history={history} />
      {!history.metrics.outlined && <Layers history={history} />}
    </div>
  );
}
