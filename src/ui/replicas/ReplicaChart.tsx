import type { ReactNode } from 'react';
import { Area, ComposedChart, Line, XAxis, YAxis } from 'recharts';
import type { ReplicaSample, RunRecord } from '../../runs/format.ts';
import { AXIS, marginFor, SERIES, stepAxis } from '../charts/axes.ts';
import { Grid } from '../charts/Grid.tsx';
import { ChartFrame } from '../charts/ChartFrame.tsx';
import { markEntries, marksOf } from '../charts/marks.ts';
import { ticksOver } from '../charts/rows.ts';
import { StepMarks } from '../charts/StepMarks.tsx';
import { SOLID } from '../charts/Swatch.tsx';
import { measure, runName } from '../wording.ts';

const MOST_POINTS = 100;

interface Props {
  title: string;
  figure: 'loss' | 'gradNorm' | 'agreement';
  record: RunRecord;
  samples: ReplicaSample[];
  /** The replica whose line is drawn over the range of all. */
  chosen: number;
}

function rowsOf({ samples, figure, chosen }: Props): { step: number; range?: number[]; own?: number }[] {
  const stride = Math.ceil(samples.length / MOST_POINTS);
  return Array.from({ length: Math.ceil(samples.length / stride) }, (_, row) => {
    const stretch = samples.slice(row * stride, (row + 1) * stride);
    const all = stretch.flatMap(({ figures }) => figures.map((each) => each[figure])).filter(Number.isFinite);
    const own = stretch.map(({ figures }) => figures[chosen]?.[figure]).findLast(Number.isFinite);
    return {
      step: stretch.at(-1)!.step,
      range: all.length > 0 ? [Math.min(...all), Math.max(...all)] : undefined,
      own,
    };
  });
}

export function ReplicaChart(props: Props): ReactNode {
  const rows = rowsOf(props);
  const values = rows.flatMap(({ range }) => range ?? []);
  const ticks = ticksOver(Math.min(0, ...values), props.figure === 'agreement' ? 1 : Math.max(0, ...values));
  const marks = marksOf(props.record);
  const key = [
    { label: `replica ${props.chosen}`, look: { colour: 'var(--training)', dashes: SOLID } },
    { label: 'range of all replicas', look: { colour: 'var(--training-raw)', dashes: SOLID } },
    ...markEntries(marks),
  ];
  return (
    <ChartFrame title={props.title} subject={`Replicas of ${runName(props.record)}`} savedEntries={key}>
      <ComposedChart
        responsive
        className="plot"
        data={rows}
        margin={marginFor(marks)}
        aria-label={`${props.title} by step`}
      >
        <Grid />
        <XAxis {...stepAxis(rows.at(-1)?.step, marks)} />
        <YAxis
          {...AXIS}
          domain={[ticks[0], ticks.at(-1)!]}
          ticks={ticks}
          tickFormatter={(value: number) => measure(value, 3)}
          axisLine={false}
          width={30}
        />
        <Area {...SERIES} dataKey="range" stroke="var(--training-raw)" fill="var(--training-raw)" fillOpacity={1} />
        <Line
          {...SERIES}
          dataKey="own"
          connectNulls
          stroke="var(--training)"
          strokeWidth={1.5}
          dot={rows.length === 1}
        />
        <StepMarks marks={marks} />
      </ComposedChart>
    </ChartFrame>
  );
}
