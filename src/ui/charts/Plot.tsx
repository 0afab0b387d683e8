// A chart of a value by step. recharts takes some 15 ms to lay one out, on a core that the training wants. So it draws
// only the frame, which seldom changes, and gets the rows only while somebody points at them.
import { createContext, Fragment, memo, use, useState, type ReactNode } from 'react';
import { flushSync } from 'react-dom';
import {
  ComposedChart,
  Line,
  Tooltip,
  useActiveTooltipLabel,
  usePlotArea,
  useYAxisScale,
  XAxis,
  YAxis,
} from 'recharts';
import { count, counted } from '../wording.ts';
import { lastStepOf, MARGIN, marginFor, SERIES, stepAxis, valueAxis, type Scale } from './axes.ts';
import { Grid } from './Grid.tsx';
import type { Mark } from './marks.ts';
import { valuesIn, type Row } from './rows.ts';
import { BARS, Series } from './Series.tsx';
import { StepMarks } from './StepMarks.tsx';
import { StepPicker, type OnPick } from './StepPicker.tsx';

interface Props extends Scale {
  title: string;
  rows: Row[];
  marks: Mark[];
  onPick?: OnPick;
}

/** `placed` has the rows' values where they lie on the axis. */
const Shown = createContext<Props & { placed: Row[]; lastStep: number }>(undefined!);

function Readout(): ReactNode {
  const { rows, exact, onPick } = use(Shown);
  const label = useActiveTooltipLabel();
  const row = rows.find(({ step }) => step === label);
  if (!row) return null;
  const [low, high] = row.range ?? [];
  return (
    <dl className="readout">
      <dt>Step</dt>
      <dd>{count(row.step)}</dd>
      {low !== undefined && high !== undefined && row.smoothed !== null && !row.drawnOnly && (
        <>
          <dt>Training</dt>
          <dd>{low === high ? exact(low) : `${exact(low)} to ${exact(high)}`}</dd>
          <dt>Smoothed</dt>
          <dd>{exact(row.smoothed)}</dd>
        </>
      )}
      {row.validation !== undefined && (
        <>
          <dt>Validation</dt>
          <dd>{exact(row.validation)}</dd>
        </>
      )}
      {BARS.filter(({ counts }) => row[counts]).map(({ counts, label }) => (
        <Fragment key={counts}>
          <dt>{label}</dt>
          <dd>{counted(row[counts]!, 'step')}</dd>
        </Fragment>
      ))}
      {onPick && <dt className="readout-hint">Click or Enter examines</dt>}
    </dl>
  );
}

const placedRow = (row: Row, place: (value: number) => number): Row => ({
  ...row,
  range: row.range && [place(row.range[0]), place(row.range[1])],
  smoothed: row.smoothed && place(row.smoothed),
  validation: row.validation && place(row.validation),
});

function Contents(): ReactNode {
  const { placed, lastStep, ticks, marks, onPick } = use(Shown);
  const [area, scale] = [usePlotArea(), useYAxisScale()];
  if (!area || !scale) return null;
  const xOf = (step: number): number => area.x + (area.width * step) / lastStep;
  const yOf = (value: number): number => scale(value) ?? NaN;
  return (
    <>
      <Series rows={placed} top={ticks[ticks.length - 1]} bottom={area.y + area.height} {...{ lastStep, xOf, yOf }} />
      {onPick && <StepPicker lastStep={lastStep} onPick={onPick} />}
      <StepMarks marks={marks} xOf={xOf} />
    </>
  );
}

interface FrameProps extends Pick<Props, 'title' | 'ticks' | 'tick'> {
  domain: number[];
  top: number;
  /** For the readout. */
  pointedAt?: { rows: Row[]; lastStep: number };
}

/** Without a row, recharts draws no axis. */
const NO_ROWS: Row[] = [{ step: 0, smoothed: 0, range: null, nonFinite: 0 }];

function Axes({ title, ticks, tick, domain, top, pointedAt }: FrameProps): ReactNode {
  const [data, margin] = [pointedAt?.rows ?? NO_ROWS, { ...MARGIN, top }];
  return (
    <ComposedChart responsive className="plot" data={data} margin={margin} aria-label={`${title} by step`}>
      <Grid />
      <XAxis {...stepAxis(pointedAt?.lastStep)} tick={false} />
      <YAxis {...valueAxis(ticks, tick)} domain={domain} allowDataOverflow />
      <Tooltip
        isAnimationActive={false}
        filterNull={false}
        cursor={{ stroke: 'var(--line-strong)' }}
        content={Readout}
      />
      <Line {...SERIES} dataKey="smoothed" stroke="none" dot={false} />
      <Contents />
    </ComposedChart>
  );
}

const lookOf = ({ title, ticks, tick, domain, top }: FrameProps): string =>
  JSON.stringify([title, ticks, ticks.map(tick), domain, top]);

const Frame = memo(Axes, (before, now) => !before.pointedAt && !now.pointedAt && lookOf(before) === lookOf(now));

export function Plot(props: Props): ReactNode {
  const { title, rows, marks, ticks, tick, place } = props;
  const [hovered, setHovered] = useState(false);
  const [focused, setFocused] = useState(false);
  const placed = place ? rows.map((row) => placedRow(row, place)) : rows;
  const lastStep = lastStepOf(rows.at(-1)?.step, marks);
  // A share has fixed ticks, which a metric of the user's may pass.
  const values = [...ticks, ...valuesIn(placed)];
  return (
    <div
      className="plot-frame"
      // The rows must be there before recharts hears of the same event.
      onPointerOverCapture={() => flushSync(() => setHovered(true))}
      onPointerLeave={() => setHovered(false)}
      onFocusCapture={() => flushSync(() => setFocused(true))}
      onBlur={() => setFocused(false)}
    >
      <Shown value={{ ...props, placed, lastStep }}>
        <Frame
          {...{ title, ticks, tick }}
          domain={[Math.min(...values), Math.max(...values)]}
          top={marginFor(marks).top}
          pointedAt={hovered || focused ? { rows: placed, lastStep } : undefined}
        />
      </Shown>
    </div>
  );
}
