import { memo, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { count, runName } from '../wording.ts';
import { scaleOf } from './axes.ts';
import { ChartFrame } from './ChartFrame.tsx';
import { lastReading, validationsOf, type Chart } from './charts.ts';
import type { KeyEntry } from './key.ts';
import { markEntries, marksOf } from './marks.ts';
import { Plot } from './Plot.tsx';
import { overlay, valueTicks } from './rows.ts';
import { SOLID, type Look } from './Swatch.tsx';

interface Props {
  chart: Chart;
  history?: History;
  /** A history grows in place, so this says when there is more to draw. */
  revision: string;
}

const TRAINING: Look = { colour: 'var(--training)', dashes: SOLID };
const VALIDATION: Look = { colour: 'var(--validation)', marker: 'circle' };
const RANGE: KeyEntry = { label: 'range before smoothing', look: { colour: 'var(--training-raw)', dashes: SOLID } };
const NOT_FINITE: Look = { colour: 'var(--bad)', dashes: SOLID };

function Card({ chart, history }: Props): ReactNode {
  const { title, about, share } = chart;
  const curve = history && chart.curve?.(history);
  const held = validationsOf(chart, history);
  const rows = overlay(curve?.points() ?? [], held);
  const marks = marksOf(history?.record);
  const { ticks, tick, exact } = scaleOf(share, valueTicks(rows));
  const [training, validation] = [lastReading(chart, curve), held.at(-1)?.value];
  const fault = curve?.firstNonFinite && `NaN or ∞, first at step ${count(curve.firstNonFinite)}`;

  const entries: KeyEntry[] = [];
  if (training !== undefined)
    entries.push({ label: 'training', kind: 'training', value: exact(training), look: TRAINING, about: 'Smoothed' });
  if (validation !== undefined)
    entries.push({ label: 'validation', kind: 'validation', value: exact(validation), look: VALIDATION });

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
      {rows.length === 0 ? about : <Plot {...{ title, rows, marks, ticks, tick, exact }} />}
    </ChartFrame>
  );
}

export const ChartCard = memo(
  Card,
  (before, now) => before.revision === now.revision && before.history?.metrics === now.history?.metrics,
);
