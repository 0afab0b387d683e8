// The kinds of overflow that an op can have, as the bits of a dump's `status`.
import type { Node, Values } from '../../graph/node.ts';
import type { Spot } from './blame.ts';
import { isAllFinite, placesWhere } from './ranges.ts';
import { inputsOf, type Replay } from './replay.ts';

export const STATUS = {
  negation: 0x8,
  integer: 0x10,
  float: 0x20,
  unsigned: 0x80,
  half: 0x100,
  sum: 0x400,
} as const;

const WORDS: Record<keyof typeof STATUS, string> = {
  negation: 'negating the least integer',
  integer: 'integer overflow',
  float: 'float overflow or underflow',
  unsigned: 'a negative float made unsigned',
  half: 'a conversion to float16 out of range',
  sum: 'overflow in the sum of a matmul or convolution',
};

export const statusWords = (status: number): string[] =>
  Object.entries(WORDS).flatMap(([name, words]) => (status & STATUS[name as keyof typeof STATUS] ? words : []));

export interface Flagged extends Spot {
  status: number;
}

const LEAST = -(2 ** 31);
const CONTRACTIONS = /MatMul|Conv[23]D|DepthwiseConv/;
const SUMS = new Set(['Sum', 'Mean', 'AddN', 'Cumsum', 'UnsortedSegmentSum', 'Prod', 'AvgPool']);
const WRAPPING = new Set([...SUMS, 'Add', 'Sub', 'Multiply', 'Square', 'Pow', 'BatchMatMul', 'FloorDiv']);
const UNDERFLOWING = new Set(['Exp', 'Square', 'Multiply', 'RealDiv', 'Pow']);

/** Of elements that an op has made NaN or infinite. An operation without a result, such as 0/0, has no bit. */
export function nonFiniteStatus({ node, places }: Spot, values: Values): number {
  if (node.op === 'RoundToHalf') return STATUS.half;
  if (CONTRACTIONS.test(node.op)) return STATUS.sum | STATUS.float;
  // A sum of finite numbers is NaN only where it has overflowed both ways.
  return SUMS.has(node.op) || places.some((at) => !Number.isNaN(values[at])) ? STATUS.float : 0;
}

/** TensorFlow.js has no unsigned tensors. An index is the one thing that it takes as unsigned. */
function servesAsIndex(node: Node, replay: Replay): boolean {
  return replay.readersOf(node).some((reader) => {
    const { indices, segmentIds } = reader.inputs;
    return node === (indices ?? segmentIds) || (reader.op === 'Reshape' && servesAsIndex(reader, replay));
  });
}

/** Integer arithmetic has wrapped where the same op on floats gives quite another number. */
async function wrapped(node: Node, replay: Replay): Promise<number[]> {
  const op = node.op === 'FloorDiv' ? 'RealDiv' : node.op;
  const asFloats = (input: Node): Values =>
    input === node.inputs.segmentIds ? replay.of(input) : Float32Array.from(replay.of(input));
  const wide = await replay.run({ ...node, op, dtype: 'float32' }, asFloats);
  const byZero = (at: number): boolean => op === 'RealDiv' && !Number.isFinite(wide[at]);
  return placesWhere(replay.of(node), (value, at) => Math.abs(wide[at] - value) > 2 ** 30 && !byZero(at));
}

export async function integerFaults(node: Node, replay: Replay): Promise<Flagged | undefined> {
  if (node.dtype !== 'int32') return undefined;
  const [input] = inputsOf(node);
  const where = (holds: (value: number) => boolean): number[] => placesWhere(replay.of(input), holds);
  const kinds: [number, number[]][] = [];
  if (node.op === 'Neg' || node.op === 'Abs') kinds.push([STATUS.negation, where((value) => value === LEAST)]);
  if (WRAPPING.has(node.op)) kinds.push([STATUS.integer, await wrapped(node, replay)]);
  if (node.op === 'Cast' && input.dtype === 'float32') {
    kinds.push([STATUS.integer, where((value) => !(value >= LEAST && value < -LEAST))]);
    if (servesAsIndex(node, replay)) kinds.push([STATUS.unsigned, where((value) => value <= -1)]);
  }
  const status = kinds.reduce((bits, [bit, places]) => (places.length > 0 ? bits | bit : bits), 0);
  return status ? { node, status, places: kinds.flatMap(([, places]) => places) } : undefined;
}

/** A zero has come by underflow where the op gives none on ones in place of its other inputs. */
export async function underflows(node: Node, replay: Replay): Promise<Flagged | undefined> {
  const values = replay.of(node);
  if (node.dtype !== 'float32' || !UNDERFLOWING.has(node.op) || !isAllFinite(values) || !values.includes(0))
    return undefined;
  const onOnes = await replay.run(node, (input) =>
    replay.of(input).map((value) => (value !== 0 && Number.isFinite(value) ? 1 : value)),
  );
  const places = placesWhere(values, (value, at) => value === 0 && onOnes[at] !== 0);
  return places.length > 0 ? { node, status: STATUS.float, places } : undefined;
}
