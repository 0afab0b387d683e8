// What one chart draws: the training curve with the validations laid over it.
import type { Point } from '../../runs/curve.ts';
import { countMarked, NOT_FINITE, RESCALED } from '../../runs/step-marks.ts';

export interface Row extends Point {
  validation?: number;
  /** How many steps since the point before loss scaling has skipped. */
  rescaled?: number;
}

const MOST_VALIDATIONS = 256;

/** A step may be marked though its own value is finite. One that loss scaling has skipped is no fault, whatever its value. */
export function withMarks(points: Point[], marks: Uint8Array, firstStep = 1): Row[] {
  if (marks.length === 0) return points;
  return points.map((point, at) => {
    const marked = (bits: number): number =>
      countMarked(marks, bits, points[at - 1]?.step ?? firstStep - 1, point.step);
    const rescaled = marked(RESCALED);
    return { ...point, rescaled, nonFinite: Math.max(point.nonFinite - rescaled, marked(NOT_FINITE)) };
  });
}

/** The first step that is marked as not finite, or whose value is not, other than through loss scaling. */
export function firstFault(firstNonFinite: number | undefined, marks: Uint8Array): number | undefined {
  const marked = marks.findIndex((mark) => (mark & NOT_FINITE) !== 0) + 1 || undefined;
  if (!firstNonFinite || marks[firstNonFinite - 1] & RESCALED) return marked;
  return Math.min(firstNonFinite, marked ?? Infinity);
}

/** Each validation has a row at its own step. Of very many, some are left out, but never the newest. */
export function overlay(points: Point[], validations: { step: number; value: number }[]): Row[] {
  const rows = new Map<number, Row>(points.map((point) => [point.step, point]));
  const finite = validations.filter(({ value }) => Number.isFinite(value));
  const stride = Math.ceil(finite.length / MOST_VALIDATIONS);
  let next = 0;
  for (const [index, { step, value }] of finite.entries()) {
    if (index % stride !== 0 && index < finite.length - 1) continue;
    while (next < points.length && points[next].step < step) next++;
    rows.set(step, { ...between(points[next - 1], points[next], step), step, validation: value });
  }
  return [...rows.values()].sort((a, b) => a.step - b.step);
}

/** The training curve where it passes `step`, so that a validation's row neither breaks nor bends it. */
function between(before: Point | undefined, after: Point | undefined, step: number): Omit<Row, 'step'> {
  if (after?.step === step) return after;
  if (!before?.range || !after?.range)
    return {
      range: null,
      smoothed: null,
      nonFinite: before && after ? Math.min(before.nonFinite, after.nonFinite) : 0,
    };
  const share = (step - before.step) / (after.step - before.step);
  const mix = (from: number, to: number): number => from * (1 - share) + to * share;
  const range: Point['range'] = [mix(before.range[0], after.range[0]), mix(before.range[1], after.range[1])];
  return { range, smoothed: mix(before.smoothed!, after.smoothed!), nonFinite: 0 };
}

export const valuesIn = (rows: Row[]): number[] =>
  rows.flatMap(({ range, validation }) => [...(range ?? []), ...(validation === undefined ? [] : [validation])]);
