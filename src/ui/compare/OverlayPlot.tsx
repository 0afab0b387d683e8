import type { ReactNode } from 'react';
import { Line, LineChart, Tooltip, XAxis, YAxis, type XAxisProps } from 'recharts';
import { marginFor, SERIES, valueAxis, type Scale } from '../charts/axes.ts';
import { Grid } from '../charts/Grid.tsx';
import type { Mark } from '../charts/marks.ts';
import { StepMarks } from '../charts/StepMarks.tsx';
import { Swatch } from '../charts/Swatch.tsx';
import { nearest, thinned, type Trace } from './traces.ts';
import { TraceLines } from './TraceLines.tsx';

interface Props extends Scale {
  label: string;
  traces: Trace[];
  marks: Mark[];
  xAxis: XAxisProps;
  /** Says where on the x axis the cursor is. */
  where(x: number): string;
}

const MOST_STOPS = 300;
const MOST_READINGS = 8;
/** The runs' letters stand at the ends of their lines. */
const ROOM_FOR_LETTERS = 22;

function Readout({ x, reach, traces, exact, where }: Props & { x: number; reach: number }): ReactNode {
  const readings = traces.flatMap(({ letter, look, line, validations }) => {
    const [trained, validated] = [nearest(line, x, reach), nearest(validations, x, reach)];
    const values = [trained && exact(trained.y), validated && `validation ${exact(validated.y)}`].filter(Boolean);
    return values.length > 0 ? [{ letter, look, text: values.join(', ') }] : [];
  });
  return (
    <div className="readout overlay-readout">
      <p>{where(x)}</p>
      {readings.slice(0, MOST_READINGS).map(({ letter, look, text }) => (
        <p key={letter}>
          <Swatch look={look} />
          <b>{letter}</b> {text}
        </p>
      ))}
      {readings.length > MOST_READINGS && <p>and {readings.length - MOST_READINGS} more</p>}
    </div>
  );
}

export function OverlayPlot(props: Props): ReactNode {
  const { label, traces, marks, xAxis, ticks, tick, place } = props;
  const places = new Set(traces.flatMap(({ line, validations }) => [...line, ...validations].map(({ x }) => x)));
  const xs = [...places].sort((a, b) => a - b);
  const stops = thinned(xs, MOST_STOPS).map((x) => ({ x, y: ticks[0] }));
  // Short runs have a point at every step, and there no run borrows its neighbour's.
  const reach = (xs[xs.length - 1] - xs[0]) / MOST_STOPS;
  const margin = { ...marginFor(marks), right: ROOM_FOR_LETTERS };
  return (
    <LineChart responsive className="plot" data={stops} margin={margin} aria-label={label}>
      <Grid />
      <XAxis {...xAxis} dataKey="x" />
      <YAxis {...valueAxis(ticks, tick)} />
      <Tooltip
        isAnimationActive={false}
        cursor={{ stroke: 'var(--line-strong)' }}
        content={({ label: x }) => typeof x === 'number' && <Readout {...props} x={x} reach={reach} />}
      />
      {/* It is not seen, and gives the cursor its stops. */}
      <Line {...SERIES} dataKey="y" stroke="none" dot={false} />
      <TraceLines traces={traces} place={place} />
      <StepMarks marks={marks} />
    </LineChart>
  );
}
