// A value axis for a curve that has blown up: linear as far as the ordinary values go, and logarithmic past them.
import type { Point } from '../../runs/curve.ts';
import { measure } from '../wording.ts';
import type { KeyEntry } from './key.ts';
import type { Row } from './rows.ts';
import { ticksOver, type Scale } from './scale.ts';

/** Sizes are in units of the curve's first values, which are taken to lie between these two. */
const [LEAST_START, MOST_START] = [0.1, 1e6];
const ORDINARY = 10;
const BLOWN_UP = 200;

/** Gives nothing for a curve that a linear axis shows well. */
export function squeezedScale(rows: Pick<Row, 'range' | 'validation'>[]): Scale | undefined {
  const values = rows.flatMap(({ range, validation }) => [...(range ?? []), validation ?? 0]);
  const first = rows.find(({ range }) => range)?.range ?? [0];
  const start = Math.min(MOST_START, Math.max(LEAST_START, Math.min(...first.map(Math.abs))));
  const sizes = values.map(Math.abs);
  const peak = Math.max(0, ...sizes);
  if (peak < BLOWN_UP * start) return undefined;

  const knee = ticksOver(0, Math.max(start, ...sizes.filter((size) => size <= ORDINARY * start))).at(-1)!;
  const top = Math.min(308, Math.ceil(Math.log10(peak)));
  const middle = Math.round((Math.log10(knee) + top) / 2);
  const place = (value: number): number => {
    const size = Math.abs(value);
    return Math.sign(value) * (size <= knee ? size / knee : 1 + Math.log10(size / knee) / (top - Math.log10(knee)));
  };
  const side = [knee / 2, knee, ...(middle < top && place(10 ** middle) > 1.25 ? [10 ** middle] : []), 10 ** top];
  const reaching = (farthest: number): number[] => side.filter((_, at) => farthest > (side[at - 1] ?? 0));
  const below = reaching(-Math.min(...values)).map((tick) => -tick);
  const ticks = [...below.reverse(), 0, ...reaching(Math.max(...values))];
  const labels = new Map(ticks.map((tick) => [place(tick), measure(tick, 3)]));
  return { ticks: [...labels.keys()], tick: (at) => labels.get(at) ?? '', place, knee };
}

export const squeezeEntries = ({ knee }: Scale): KeyEntry[] =>
  knee ? [{ label: `log scale past ${measure(knee)}` }] : [];

/** One huge value would hold an average up for long after it, so the line is kept within the values at each point. */
export const withinRange = <Each extends Point>(point: Each): Each =>
  point.range ? { ...point, smoothed: Math.max(point.range[0], Math.min(point.range[1], point.smoothed!)) } : point;
