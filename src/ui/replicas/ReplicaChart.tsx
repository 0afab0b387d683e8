import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { SampledCard, type Sample } from '../charts/SampledCard.tsx';
import { extentOf, linearScale } from '../charts/scale.ts';
import { SOLID } from '../charts/Swatch.tsx';
import { runName } from '../wording.ts';

const MOST_POINTS = 100;

interface Props {
  title: string;
  figure: 'loss' | 'gradNorm' | 'agreement';
  history: History;
  /** The replica whose line is drawn over the range of all. */
  chosen: number;
}

function samplesOf({ history: { replicaSamples: samples }, figure, chosen }: Props): Sample[] {
  const stride = Math.ceil(samples.length / MOST_POINTS);
  return Array.from({ length: Math.ceil(samples.length / stride) }, (_, row) => {
    const stretch = samples.slice(row * stride, (row + 1) * stride);
    const all = stretch.flatMap(({ figures }) => figures.map((each) => each[figure])).filter(Number.isFinite);
    return {
      step: stretch.at(-1)!.step,
      range: all.length > 0 ? extentOf(all) : undefined,
      value: stretch.map(({ figures }) => figures[chosen]?.[figure]).findLast(Number.isFinite) ?? NaN,
    };
  });
}

export function ReplicaChart(props: Props): ReactNode {
  const { title, figure, history, chosen } = props;
  return (
    <SampledCard
      {...{ title, history }}
      subject={`Replicas of ${runName(history.record)}`}
      samples={samplesOf(props)}
      scaleOf={(values) =>
        linearScale(figure === 'agreement' ? [Math.min(0, ...values.filter(Number.isFinite)), 1] : [0, ...values])
      }
      savedEntries={[
        { label: `replica ${chosen}`, look: { colour: 'var(--training)', dashes: SOLID } },
        { label: 'range of all replicas', look: { colour: 'var(--training-raw)', dashes: SOLID } },
      ]}
    />
  );
}
