import { useState, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { ReplicaChart } from './ReplicaChart.tsx';
import './replicas.css';
import { ShardTable } from './ShardTable.tsx';
import { Traffic } from './Traffic.tsx';

const CHARTS = [
  { title: 'Loss', figure: 'loss' },
  { title: 'Gradient norm', figure: 'gradNorm' },
  { title: 'Agreement', figure: 'agreement' },
] as const;

const VIRTUAL = 'Replicas are virtual: they share this one physical device, so more of them are not faster.';

export default function ReplicasTab({ history }: { history?: History }): ReactNode {
  const [picked, setPicked] = useState(0);
  const { replicaLayout: layout, replicaSamples: samples = [] } = history ?? {};
  if (!history || !layout) {
    return (
      <p className="placeholder">Set Replicas to 2 or more and press Run, to see how each batch is shared. {VIRTUAL}</p>
    );
  }
  const chosen = Math.min(picked, layout.shards.length - 1);
  return (
    <div className="replicas-tab">
      <p className="about">{VIRTUAL}</p>
      <div className="replica-charts">
        {CHARTS.map((chart) => (
          <ReplicaChart key={chart.figure} {...chart} history={history} chosen={chosen} />
        ))}
      </div>
      <p className="about">
        The line is replica {chosen} and the band is all of them, at sampled steps. Agreement is the cosine between a
        replica’s gradient and the whole batch’s.
      </p>
      <ShardTable
        layout={layout}
        sample={samples.findLast(({ step }) => step === layout.step)}
        chosen={chosen}
        onChoose={setPicked}
      />
      <Traffic layout={layout} />
    </div>
  );
}
