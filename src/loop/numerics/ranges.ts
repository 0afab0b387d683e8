// Plain passes over a tensor's values.
import type { Values } from '../../graph/node.ts';
import type { TensorRange } from './reports.ts';

export function isAllFinite(values: Values): boolean {
  if (values instanceof Int32Array) return true;
  for (let at = 0; at < values.length; at++) if (!Number.isFinite(values[at])) return false;
  return true;
}

export function placesWhere(values: Values, holds: (value: number, at: number) => boolean): number[] {
  const places: number[] = [];
  for (let at = 0; at < values.length; at++) if (holds(values[at], at)) places.push(at);
  return places;
}

export function rangeOf(values: Values): Omit<TensorRange, 'name' | 'shape'> {
  const range = { min: NaN, max: NaN, nans: 0, infinities: 0, zeros: 0 };
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (Number.isNaN(value)) range.nans++;
    else if (!Number.isFinite(value)) range.infinities++;
    else {
      if (value === 0) range.zeros++;
      if (!(value >= range.min)) range.min = value;
      if (!(value <= range.max)) range.max = value;
    }
  }
  return range;
}

/** The largest magnitude among the finite elements. */
export function peakOf(values: Values): number {
  const { min, max } = rangeOf(values);
  return Math.max(-min, max) || 0;
}
