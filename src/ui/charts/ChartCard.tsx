import { memo, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { examineStep, withSteps } from '../state/examinations.ts';
import { useRuns } from '../state/runs.ts';
import { count, runName } from '../wording.ts';
import { scaleOf } from './axes.ts';
import { ChartFrame } from './ChartFrame.tsx';
import { lastReading, LOSS, validationsOf, type Chart } from './charts.ts';
import type { KeyEntry } from './key.ts';
import { markEntries, marksOf } from './marks.ts';
import { Plot } from './Plot.tsx';
import { firstFault, overlay, valueTicks, withMarks } from './rows.ts';
import { spikeNear } from './spikes.ts';
import { squeezedScale, squeezeEntries, withinRange } from './squeeze.ts';
import { SOLID, type Look } from './Swatch.tsx';

interface Props {
  chart: Chart;
  history?: History;
}

const TRAINING: Look = { colour: 'var(--training)', dashes: SOLID };
const VALIDATION: Look = { colour: 'var(--validation)', marker: 'circle' };
const RANGE: KeyEntry = { label: 'range before smoothing', look: { colour: 'var(--training-raw)', dashes: SOLID } };
const NOT_FINITE: Look = { colour: 'var(--bad)', dashes: SOLID };
const RESCALED: KeyEntry = { label: 'skipped by loss scaling', look: { colour: 'var(--faint)', dashes: SOLID } };
const NO_MARKS = new Uint8Array(0);

/** A card is drawn again only for new steps, so the history that it holds may lack the newest checkpoints. */
function examineSpike(aim: number, reach: number): void {
  const { open } = useRuns.getState();
  if (open) void withSteps(open).then((history) => examineStep(history, spikeNear(history.metrics, aim, reach)));
}

function Card({ chart, history }: Props): ReactNode {
  const { title, about, share } = chart;
  const curve = history && chart.curve?.(history);
  const held = validationsOf(chart, history);
  const marked = (chart.vital && history?.metrics.marks) || NO_MARKS;
  const plain = overlay(withMarks(curve?.points() ?? [], marked), held);
  const squeezed = chart.vital ? squeezedScale(plain) : undefined;
  const rows = squeezed ? plain.map(withinRange) : plain;
  const marks = marksOf(history?.record);
  const scale = squeezed ?? scaleOf(share, valueTicks(rows));
  const { exact } = scale;
  const drawn = squeezed && Number.isFinite(curve?.lastValue) ? rows.findLast(({ range }) => range)?.smoothed : null;
  const [training, validation] = [drawn ?? lastReading(chart, curve), held.at(-1)?.value];
  const faultAt = firstFault(curve?.firstNonFinite, marked);
  const fault = faultAt && `NaN or ∞, first at step ${count(faultAt)}`;

  const entries: KeyEntry[] = [];
  if (training !== undefined)
    entries.push({ label: 'training', kind: 'training', value: exact(training), look: TRAINING, about: 'Smoothed' });
  if (validation !== undefined)
    entries.push({ label: 'validation', kind: 'validation', value: exact(validation), look: VALIDATION });
  if (rows.some(({ rescaled }) => rescaled)) entries.push(RESCALED);
  entries.push(...squeezeEntries(scale));

  return (
    <ChartFrame
      title={title}
      subject={history ? runName(history.record) : ''}
      reading={fault && <span className="reading non-finite">{fault}</span>}
      entries={entries}
      savedEntries={[
        ...(training === undefined ? [] : [RANGE]),
        ...(fault ? [{ label: fault, look: NOT_FINITE }] : []),
        ...markEntries(marks),
      ]}
    >
      {rows.length === 0 ? (
        about
      ) : (
        <Plot {...{ title, rows, marks, ...scale }} onPick={chart === LOSS ? examineSpike : undefined} />
      )}
    </ChartFrame>
  );
}

const KeptCard = memo<Props & { revision: string }>(
  Card,
  (before, now) => before.revision === now.revision && before.history?.metrics === now.history?.metrics,
);

export function ChartCard({ chart, history }: Props): ReactNode {
  // A history grows in place, so this says when there is more to draw.
  const revision = history && [
    history.metrics.steps,
    history.validations.length,
    history.record.edits?.length,
    runName(history.record),
    history.logged.series.get(chart.title)?.length,
  ];
  return <KeptCard chart={chart} history={history} revision={String(revision)} />;
}
