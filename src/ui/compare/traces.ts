// What an overlaid chart draws of each run.
import { validationsOf, type Chart } from '../charts/charts.ts';
import { marksOf, type Mark } from '../charts/marks.ts';
import { squeezedScale, withinRange } from '../charts/squeeze.ts';
import type { Entrant } from './choice.ts';

export const SHOWN = ['Training and validation', 'Training', 'Validation'] as const;
export type Shown = (typeof SHOWN)[number];

export interface Place {
  x: number;
  /** Not finite where the line breaks. */
  y: number;
}

export interface Trace extends Pick<Entrant, 'letter' | 'look'> {
  line: Place[];
  validations: Place[];
  /** The first place at which a value was NaN or infinite. */
  faultAt?: number;
}

export function tracesOf(chart: Chart, entrants: Entrant[], shown: Shown): Trace[] {
  const span = Math.max(...entrants.map(({ history }) => history.metrics.steps));
  return entrants.flatMap(({ history, letter, look }) => {
    const curve = shown === 'Validation' ? undefined : chart.curve?.(history);
    const points = curve?.points(span, !chart.exact) ?? [];
    const line = (chart.vital && squeezedScale(points) ? points.map(withinRange) : points).map(
      ({ step, smoothed }) => ({
        x: step,
        y: smoothed ?? NaN,
      }),
    );
    const held = shown === 'Training' ? [] : validationsOf(chart, history);
    const validations = held.map(({ step, value }) => ({ x: step, y: value }));
    const faultAt = curve?.firstNonFinite ?? validations.find(({ y }) => !Number.isFinite(y))?.x;
    return line.length + validations.length > 0 ? [{ letter, look, line, validations, faultAt }] : [];
  });
}

/** Without the edits that a fork has from its parent. */
export const marksOfAll = (entrants: Entrant[]): Mark[] =>
  entrants.flatMap(({ history: { record }, letter, look }) =>
    marksOf(record)
      .filter(({ step }) => step >= (record.parent?.step ?? 0))
      .map((mark) => ({ ...mark, letter, about: `${letter}: ${mark.about}`, colour: look.colour })),
  );

/** At most `most` and one more, evenly spread, and always the last. */
export function thinned<Each>(all: Each[], most: number): Each[] {
  const stride = Math.ceil(all.length / most);
  return all.filter((_, index) => index % stride === 0 || index === all.length - 1);
}

/** The place that is closest to `x`, if one is within `reach`. */
export function nearest(places: Place[], x: number, reach: number): Place | undefined {
  const distance = (place: Place): number => Math.abs(place.x - x);
  const closest = places.reduce((a, b) => (distance(b) < distance(a) ? b : a), places[0]);
  return closest && distance(closest) <= reach ? closest : undefined;
}

/** Moves labels apart, within `top` and `bottom`. One that would end up more than three rows from its place is left out. */
export function apart<Label extends Place>(labels: Label[], size: Place, top: number, bottom: number): Label[] {
  const placed: Label[] = [];
  for (const label of labels) {
    const free = (y: number): boolean =>
      y >= top &&
      y <= bottom &&
      placed.every((other) => Math.abs(other.x - label.x) >= size.x || Math.abs(other.y - y) >= size.y);
    // Each step is a quarter of a row, to one side and then to the other.
    const tries = Array.from({ length: 25 }, (_, at) => label.y + (at % 2 ? 1 : -1) * Math.ceil(at / 2) * (size.y / 4));
    const y = tries.find(free);
    if (y !== undefined) placed.push({ ...label, y });
  }
  return placed;
}
