import type { ReactNode } from 'react';
import { ComposedChart, Line, XAxis, YAxis } from 'recharts';
import type { RunRecord } from '../../runs/format.ts';
import { marginFor, scaleOf, SERIES, stepAxis, valueAxis, type Scale } from '../charts/axes.ts';
import { Grid } from '../charts/Grid.tsx';
import { ChartFrame } from '../charts/ChartFrame.tsx';
import { markEntries, marksOf } from '../charts/marks.ts';
import { ticksOver } from '../charts/rows.ts';
import { StepMarks } from '../charts/StepMarks.tsx';
import { measure, runName } from '../wording.ts';
import type { Figure, Timeline } from './layer-series.ts';

export interface LayerChartProps {
  record: RunRecord;
  layer: string;
  timeline: Timeline;
}

function powersOver(exponents: number[]): Pick<Scale, 'ticks' | 'tick'> {
  const low = exponents.reduce((least, each) => Math.min(least, each));
  const high = exponents.reduce((most, each) => Math.max(most, each));
  return { ticks: ticksOver(low, high, 1), tick: (exponent) => measure(10 ** exponent, 3) };
}

/** Norms and ratios are drawn on a log scale, since it is their order of magnitude that tells. */
export function FigureChart({ record, layer, timeline, figure, title, share }: LayerChartProps & Figure): ReactNode {
  const rows = timeline.map(({ step, [figure]: value = NaN }) => {
    const place = share ? value : Math.log10(value);
    return { step, place: Number.isFinite(place) ? place : null };
  });
  const places = rows.flatMap(({ place }) => place ?? []);
  const marks = marksOf(record);
  const frame = { title, subject: `${layer}, in ${runName(record)}`, savedEntries: markEntries(marks) };
  if (places.length === 0) {
    const absent = timeline.every((each) => each[figure] === undefined);
    return <ChartFrame {...frame}>{absent ? 'This layer has none.' : 'It is 0 or not finite.'}</ChartFrame>;
  }
  const { ticks, tick } = share ? scaleOf(share, []) : powersOver(places);
  return (
    <ChartFrame {...frame}>
      <ComposedChart responsive className="plot" data={rows} margin={marginFor(marks)} aria-label={`${title} by step`}>
        <Grid />
        <XAxis {...stepAxis(rows.at(-1)?.step, marks)} />
        <YAxis {...valueAxis(ticks, tick)} />
        <Line {...SERIES} dataKey="place" stroke="var(--training)" strokeWidth={1.5} dot={places.length === 1} />
        <StepMarks marks={marks} />
      </ComposedChart>
    </ChartFrame>
  );
}
