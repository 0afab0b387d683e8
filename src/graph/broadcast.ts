// The one rule by which shapes broadcast.
import { describeShape, describeValue } from './nest.ts';

/** For the message of a mismatch. */
export interface BroadcastNames {
  op?: string;
  a?: string;
  b?: string;
}

export function checkShape(shape: unknown, what: string): asserts shape is number[] {
  if (Array.isArray(shape) && shape.every((length) => Number.isInteger(length) && length >= 0)) return;
  const shown = Array.isArray(shape) ? `[${shape.map(String).join(', ')}]` : describeValue(shape);
  throw new Error(`${what} must be a list of whole numbers that are 0 or more, but is ${shown}.`);
}

/** Gives both shapes with ones put before the shorter, and then the shape that they broadcast to. */
export function broadcastShapes(
  a: readonly number[],
  b: readonly number[],
  { op = 'broadcastShapes', a: first = 'a', b: second = 'b' }: BroadcastNames = {},
): [a: number[], b: number[], common: number[]] {
  checkShape(a, `In ${op}, the shape of ${first}`);
  checkShape(b, `In ${op}, the shape of ${second}`);
  const rank = Math.max(a.length, b.length);
  const [left, right] = [a, b].map((shape) => [...new Array<number>(rank - shape.length).fill(1), ...shape]);
  const clash = left.findIndex((length, axis) => length !== right[axis] && length !== 1 && right[axis] !== 1);
  if (clash >= 0) {
    throw new Error(
      `${op} cannot broadcast ${first}, of shape ${describeShape(a)}, with ${second}, of shape ${describeShape(b)}: ` +
        `on axis ${clash - rank}, ${left[clash]} and ${right[clash]} differ and neither is 1.`,
    );
  }
  return [left, right, left.map((length, axis) => (length === 1 ? right[axis] : length))];
}

/** The shape that all of an op's inputs broadcast to. */
export function commonShape(inputs: Record<string, { shape: number[] }>, op?: string): number[] {
  const names = Object.keys(inputs);
  return names.reduce<number[]>((shape, name, place) => {
    const earlier = place === 1 ? names[0] : 'the inputs before it';
    return broadcastShapes(shape, inputs[name].shape, { op, a: earlier, b: name })[2];
  }, []);
}
