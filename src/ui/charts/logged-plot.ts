// What is drawn of a logged plot, which may be anything that calls itself one.
import type { LoggedPlot } from '../../runs/format.ts';
import type { Json, Plot } from '../../worker/protocol.ts';
import type { Span } from './rulers.ts';
import { ticksOver } from './scale.ts';

const MOST_POINTS = 1000;
/** Past this, the span of an axis would overflow. */
const LARGEST = 1e300;

interface PlotPoint {
  /** On a log axis, this is the exponent. */
  x: number;
  y: number;
}

export interface Drawing extends Pick<Plot, 'xLabel' | 'yLabel' | 'mark'> {
  points: PlotPoint[];
  xTicks: number[];
  /** The value at a place on the x axis. */
  xAt(place: number): number;
}

const drawable = (value: unknown): value is number => typeof value === 'number' && Math.abs(value) < LARGEST;
const textOf = (value: Json | undefined): string | undefined => (typeof value === 'string' ? value : undefined);

/** Keeps both ends, and the lowest and the highest point of each stretch. */
function thinned(points: PlotPoint[]): PlotPoint[] {
  if (points.length <= MOST_POINTS) return points;
  const kept = new Set([points[0], points[points.length - 1]]);
  const width = Math.ceil(points.length / (MOST_POINTS / 2 - 1));
  for (let start = 0; start < points.length; start += width) {
    const stretch = points.slice(start, start + width);
    kept.add(stretch.reduce((a, b) => (b.y < a.y ? b : a))).add(stretch.reduce((a, b) => (b.y > a.y ? b : a)));
  }
  return points.filter((point) => kept.has(point));
}

/** Gives a sentence for a plot that cannot be drawn. */
export function drawingOf({ x, y, xLabel, yLabel, xScale, mark }: LoggedPlot['plot']): Drawing | string {
  if (!Array.isArray(x) || !Array.isArray(y)) return 'A plot needs x and y, each a list of numbers.';
  if (x.length !== y.length) return `x and y must be equally long, but have ${x.length} and ${y.length} values.`;
  const log = xScale === 'log';
  const placeOf = (value: unknown): number => (drawable(value) ? (log ? Math.log10(value) : value) : NaN);
  const all = x.map((value, index) => ({ x: placeOf(value), y: y[index] }));
  const points = thinned(all.filter((point): point is PlotPoint => drawable(point.x) && drawable(point.y)));
  if (points.length === 0) return `It has no point whose x and y are finite numbers${log ? ', with x above 0' : ''}.`;

  const given = (mark ?? {}) as { x?: Json; label?: Json };
  const marked = drawable(placeOf(given.x)) ? { x: placeOf(given.x), label: textOf(given.label) ?? '' } : undefined;
  const xs = [...points, ...(marked ? [marked] : [])].map((point) => point.x);
  return {
    points,
    mark: marked,
    xLabel: textOf(xLabel),
    yLabel: textOf(yLabel),
    xTicks: ticksOver(Math.min(...xs), Math.max(...xs), log ? 1 : 0),
    xAt: (place) => (log ? 10 ** place : place),
  };
}

export const pointsIn = <Each extends { x: number }>(points: Each[], [from, to]: Span): Each[] =>
  points.filter(({ x }) => x >= from && x <= to);
