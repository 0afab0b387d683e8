// From the units of a chart's axes to its pixels.
import type { Band } from './paths.ts';
import type { Scale } from './scale.ts';
import type { XAxis } from './x-axis.ts';

export interface Size {
  width: number;
  height: number;
}

export type Margin = Record<'top' | 'right' | 'bottom' | 'left', number>;

export interface Geometry {
  /** Inside the axes. */
  area: Size & { x: number; y: number };
  xOf(x: number): number;
  xAt(pixel: number): number;
  /** Of a tick, and of a value. A value that has no place gives NaN. */
  yOfPlace(place: number): number;
  yOf(value: number | null | undefined): number;
  /** On a log scale, a band that reaches 0 runs down to the axis. */
  bandOf(x: number, range: number[] | null | undefined): Band;
}

export function geometryOf(size: Size, margin: Margin, { domain }: XAxis, { ticks, place }: Scale): Geometry {
  const width = Math.max(1, size.width - margin.left - margin.right);
  const height = Math.max(1, size.height - margin.top - margin.bottom);
  const [[left, right], bottom, top] = [domain, ticks[0], ticks[ticks.length - 1]];
  const xOf = (x: number): number => margin.left + (width * (x - left)) / (right - left);
  // Halves, since the span of two large values may overflow.
  const yOfPlace = (at: number): number => margin.top + height * ((top / 2 - at / 2) / (top / 2 - bottom / 2));
  const yOf = (value?: number | null): number =>
    Number.isFinite(value) ? yOfPlace(place ? place(value!) : value!) : NaN;
  return {
    area: { x: margin.left, y: margin.top, width, height },
    xAt: (pixel) => left + (right - left) * Math.max(0, Math.min(1, (pixel - margin.left) / width)),
    bandOf: (x, range) => ({ x: xOf(x), low: yOf(range?.[0]) || yOfPlace(bottom), high: yOf(range?.[1]) }),
    ...{ xOf, yOfPlace, yOf },
  };
}
