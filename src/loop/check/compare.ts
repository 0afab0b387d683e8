// Compares a value on one replica with its counterparts on several.
import { sizeOf, type Values } from '../../graph/node.ts';

export interface Sample {
  shape: number[];
  values: Values | Float64Array;
}

/** The norm of the difference over the larger of the two norms. NaN equals NaN. */
export function relativeDifference(first: Sample['values'][], second: Sample['values'][]): number {
  const lengths = (list: Sample['values'][]): string => list.map(({ length }) => length).join();
  if (lengths(first) !== lengths(second)) return Infinity;
  let [difference, firstSize, secondSize] = [0, 0, 0];
  for (const [index, values] of first.entries()) {
    for (let at = 0; at < values.length; at++) {
      const [a, b] = [values[at], second[index][at]];
      if (!Number.isFinite(a) || !Number.isFinite(b)) {
        if (!Object.is(a, b)) return Infinity;
        continue;
      }
      difference += (a - b) ** 2;
      firstSize += a * a;
      secondSize += b * b;
    }
  }
  return difference === 0 ? 0 : Math.sqrt(difference / Math.max(firstSize, secondSize));
}

/**
 * `agrees`: each part is the whole, or its own rows of it. `partial`: the parts add up or average to the whole, as a
 * replica's own loss and gradients rightly do. Otherwise the value depends on the split.
 */
type Relation = 'agrees' | 'partial' | 'differs';

/** The parts side by side along the one axis in which they are shorter than the whole. */
function sideBySide({ shape }: Sample, parts: Sample[]): Float64Array | undefined {
  const axis = shape.findIndex((length, index) => parts[0].shape[index] !== length);
  const fits = (part: Sample): boolean => part.shape.with(axis, shape[axis]).join() === shape.join();
  if (axis < 0 || parts.some((part) => part.shape.length !== shape.length || !fits(part))) return undefined;
  const outer = sizeOf(shape.slice(0, axis));
  const joined = new Float64Array(parts.reduce((size, { values }) => size + values.length, 0));
  let end = 0;
  for (let row = 0; row < outer; row++) {
    for (const { values } of parts) {
      const width = values.length / outer;
      joined.set(values.subarray(row * width, (row + 1) * width), (end += width) - width);
    }
  }
  return joined;
}

export interface Comparison {
  relation: Relation;
  /** What the replicas have in the whole's place: all of them side by side, or else the first that differs. */
  counterpart: Sample & { part?: number };
}

/** `weights` are the parts' shares of the examples. */
export function relate(whole: Sample, parts: Sample[], weights: number[], tolerance: number): Comparison {
  const close = (values: Sample['values']): boolean => relativeDifference([whole.values], [values]) <= tolerance;
  const joined = sideBySide(whole, parts);
  if (joined)
    return { relation: close(joined) ? 'agrees' : 'differs', counterpart: { shape: whole.shape, values: joined } };

  const part = parts.findIndex(({ values }) => !close(values));
  const counterpart = { ...parts.at(part)!, part };
  if (part < 0) return { relation: 'agrees', counterpart };
  const combined = (factor: (index: number) => number): Float64Array =>
    Float64Array.from(whole.values, (_, at) =>
      parts.reduce((sum, { values }, index) => sum + factor(index) * values[at], 0),
    );
  const alike = parts.every(({ shape }) => shape.join() === whole.shape.join());
  const partial = alike && (close(combined(() => 1)) || close(combined((index) => weights[index])));
  return { relation: partial ? 'partial' : 'differs', counterpart };
}
