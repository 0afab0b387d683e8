// Tensors in arrays and records, to any depth: the form of a batch, of a model's output and of gradients.
import { tensor, Tensor, type DataType } from '@tensorflow/tfjs';
import { mapValues } from './evaluate.ts';
import type { Spec, Values } from './node.ts';

export type Nest<T> = T | Nest<T>[] | { [key: string]: Nest<T> };

function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Copies the arrays and records, with `change` applied to all else. */
export function mapLeaves(nest: unknown, change: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(nest)) return nest.map((each) => mapLeaves(each, change));
  if (!isRecord(nest)) return change(nest);
  return mapValues(nest, (each) => mapLeaves(each, change));
}

/** `index` counts the tensors in the order of `tensorsIn`. Whatever is no tensor stays as it is. */
export function mapTensors<T>(nest: unknown, change: (tensor: Tensor, index: number) => T): Nest<T> {
  let index = 0;
  return mapLeaves(nest, (leaf) => (leaf instanceof Tensor ? change(leaf, index++) : leaf)) as Nest<T>;
}

/** Prepares for many copies of `nest`, each with other things in the places of its tensors, in the order of `tensorsIn`. */
export function mouldOf(nest: unknown): (things: unknown[]) => unknown {
  let count = 0;
  function mould(part: unknown): (things: unknown[]) => unknown {
    if (part instanceof Tensor) {
      const index = count++;
      return (things) => things[index];
    }
    if (Array.isArray(part)) {
      const items = part.map(mould);
      return (things) => items.map((item) => item(things));
    }
    if (!isRecord(part)) return () => part;
    const fields = mapValues(part, mould);
    return (things) => mapValues(fields, (field) => field(things));
  }
  return mould(nest);
}

/** A tensor that only marks a place and a shape. It has no values, and the engine does not know of it. */
export const placeholder = ({ shape, dtype }: { shape: number[]; dtype: DataType }): Tensor =>
  new Tensor(shape, dtype, {}, -1);

export function tensorsIn(nest: unknown): Tensor[] {
  const tensors: Tensor[] = [];
  mapTensors(nest, (tensor) => tensors.push(tensor));
  return tensors;
}

export const describeShape = (shape: readonly (number | null)[]): string => `[${shape.map(String).join(', ')}]`;

export const describeSpec = ({ dtype, shape }: { dtype: string; shape: number[] }): string =>
  `${dtype} ${describeShape(shape)}`;

export const tensorFrom = ({ shape, dtype }: Spec, values: Values): Tensor =>
  tensor(dtype === 'bool' ? Uint8Array.from(values) : values, shape, dtype);

/** What a value is, for a message that says it should be something else. */
export function describeValue(value: unknown): string {
  if (value instanceof Tensor) return `a ${value.dtype} tensor of shape ${describeShape(value.shape)}`;
  if (value instanceof Promise) return 'a promise';
  if (Array.isArray(value)) return 'an array';
  if (value === null || value === undefined) return String(value);
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
