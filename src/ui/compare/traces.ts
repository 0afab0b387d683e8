// What an overlaid chart draws of each run.
import { validationNear, validationsOf, type Chart } from '../charts/charts.ts';
import { pointsOf } from '../charts/curve.ts';
import { marksOf, placeMarks, type PlacedMark } from '../charts/marks.ts';
import type { Place } from '../charts/paths.ts';
import { stepAt } from '../charts/rulers.ts';
import { briefly, exactly } from '../charts/scale.ts';
import { squeezedScale, withinRange } from '../charts/squeeze.ts';
import type { RunAxis } from '../charts/x-axis.ts';
import type { Entrant } from './choice.ts';

export const SHOWN = ['Training and validation', 'Training', 'Validation'] as const;
export type Shown = (typeof SHOWN)[number];

export interface Trace extends Pick<Entrant, 'letter' | 'look'> {
  /** A `y` is not finite where the line breaks. `range` is that of the values before smoothing. */
  line: (Place & { range?: number[] | null })[];
  validations: Place[];
  /** The first value that was NaN or infinite. Its `x` is absent if the axis does not show it. */
  fault?: { step: number; x?: number };
  /** Its values at the cursor, in words. */
  readAt(x: number, reach: number): string | undefined;
}

export function tracesOf(
  chart: Chart,
  entrants: Entrant[],
  shown: Shown,
  { courseOf }: Pick<RunAxis, 'courseOf'>,
  smoothing: number,
): Trace[] {
  const runs = entrants.flatMap((entrant) => {
    const course = courseOf(entrant.history);
    return course ? { ...entrant, course } : [];
  });
  const span = Math.max(...runs.map(({ course: { window, steps } }) => (window ? window[1] - window[0] + 1 : steps)));
  return runs.flatMap(({ history, letter, look, course }): Trace[] => {
    const values = shown === 'Validation' ? undefined : chart.values?.(history);
    const held = shown === 'Training' ? [] : validationsOf(chart, history);
    if (!values?.curve.lastStep && held.length === 0) return [];
    const points = values ? pointsOf(values, { window: course.window, span, smoothing }) : [];
    const line = (chart.vital && squeezedScale(points) ? points.map(withinRange) : points).map(
      ({ step, smoothed, range }) => ({ x: course.at(step), y: smoothed ?? NaN, range }),
    );
    const validations = held.flatMap(({ step, value }) => (course.shows(step) ? { x: course.at(step), y: value } : []));
    const faultAt = values?.curve.firstNonFinite ?? held.find(({ value }) => !Number.isFinite(value))?.step;
    const fault = faultAt ? { step: faultAt, x: course.shows(faultAt) ? course.at(faultAt) : undefined } : undefined;

    function readAt(x: number, reach: number): string | undefined {
      if (x > course.at(course.steps)) return undefined;
      const step = stepAt(course, x);
      const [trained, validated] = [values?.at(step), validationNear(held, step, reach)];
      const texts = [
        trained && exactly(trained.value, chart.share),
        validated && `val. ${briefly(validated.value, chart.share)}`,
      ];
      return texts.filter(Boolean).join(', ');
    }
    return [{ letter, look, line, validations, fault, readAt }];
  });
}

/** Without the edits that a fork has from its parent. */
export const marksOfAll = (entrants: Entrant[], { courseOf }: RunAxis): PlacedMark[] =>
  entrants.flatMap(({ history, letter, look }) =>
    placeMarks(marksOf(history.record), courseOf(history))
      .filter(({ step }) => step >= (history.record.parent?.step ?? 0))
      .map((mark) => ({ ...mark, letter, about: `${letter}: ${mark.about}`, colour: look.colour })),
  );

/** At most `most` and one more, evenly spread, and always the last. */
export function thinned<Each>(all: Each[], most: number): Each[] {
  const stride = Math.ceil(all.length / most);
  return all.filter((_, index) => index % stride === 0 || index === all.length - 1);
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
