// Operations on many elements at once. The threads of a workgroup share the work, unless a private tensor takes part.
import { describeValue } from '../../graph/nest.ts';
import { sizeOf } from '../../graph/node.ts';
import { checkKeys } from '../../graph/spelling.ts';
import { bytesOf } from './ir.ts';
import { spelled, type Pass } from './pass.ts';
import { ELEMENT_OF, indexFrom, KernelTensor } from './tensor.ts';
import { Value, type Condition, type Operand } from './value.ts';

/** `repeat` runs of `count` neighbours in the flat tensor. */
export interface Runs {
  /** The elements of each run. By default, all that the first source has, or for a fill all that fit. */
  count?: number;
  /** Default 1. */
  repeat?: number;
  /** The places of each run that take part: so many from its start, those that are true, or those that a function picks. */
  mask?: number | readonly boolean[] | ((place: Value) => Condition);
  /** Where the first run begins in the tensor that is written. Default 0. */
  offset?: Operand;
  /** From the start of one run to that of the next. Default `count`. */
  stride?: number;
}

export interface RunsFrom extends Runs {
  /** As `offset` and `stride`, for the tensors that are read. */
  fromOffset?: Operand;
  fromStride?: number;
}

/** @internal */
export interface BlockOperation {
  name: string;
  to: KernelTensor;
  from: KernelTensor[];
  runs: RunsFrom;
  compute(...values: Value[]): Operand;
  /** The values beside the offsets that all threads must agree on. */
  operands?: Value[];
}

function whole(what: string, value: unknown): number {
  if (Number.isInteger(value) && (value as number) >= 0) return value as number;
  const shown = typeof value === 'number' ? value : value instanceof Value ? String(value) : describeValue(value);
  throw new Error(`${what} must be a whole number that is 0 or more, but is ${shown}.`);
}

function picks({ k }: Pass, mask: NonNullable<Runs['mask']>, place: Value, count: number): Value {
  if (typeof mask === 'function') return k.constant('bool', 0).like(mask(place));
  if (!Array.isArray(mask)) return place.lt(Math.min(whole('A mask', mask), count));
  if (mask.length !== count)
    throw new Error(`A mask needs an entry for each of ${count} places, but has ${mask.length}.`);
  let bits = k.index(0);
  for (let first = 0; first < count; first += 32) {
    const word = mask.slice(first, first + 32).reduce((total, on, bit) => total | (on ? 1 << bit : 0), 0);
    bits = place.ge(first).select(k.index(word), bits);
  }
  return bits.shr(place).and(1).eq(1);
}

function checkRoom(name: string, tensor: KernelTensor, offset: Value, extent: number): void {
  const first = offset.known ?? 0;
  if (first < 0) throw new Error(`The ${name} begins before ${tensor.name}, at ${first}.`);
  if (first + extent <= tensor.size) return;
  const amount = (elements: number): string =>
    `${spelled(elements)} elements (${spelled(elements * bytesOf(ELEMENT_OF[tensor.dtype]))} bytes)`;
  throw new Error(
    `The ${tensor.storage.workspace ? 'workspace' : 'tensor'} ${tensor.name} is too small: the ${name} needs ` +
      `${amount(first + extent)}, but it has ${amount(tensor.size)}.`,
  );
}

function layoutOf(pass: Pass, { name, to, from, runs }: BlockOperation) {
  const keys = ['count', 'repeat', 'mask', 'offset', 'stride', ...(from.length ? ['fromOffset', 'fromStride'] : [])];
  checkKeys(runs, `an option of ${name}`, keys);
  const offsets = [runs.offset, runs.fromOffset].map((each) => indexFrom(pass, each ?? 0, `An offset of ${name}`));
  if (offsets.some(({ lanes }) => lanes > 1)) throw new Error(`An offset of ${name} must be a scalar.`);
  const repeat = whole('repeat', runs.repeat ?? 1);
  const given = [runs.stride, runs.fromStride].map((each) => (each === undefined ? each : whole('A stride', each)));
  const sides = [to, ...from].map((tensor, place) => ({ tensor, side: Math.min(place, 1) }));
  // Without a count, a copy takes all that its source has, and a fill all that fits.
  const side = Math.min(from.length, 1);
  const room = (from[0] ?? to).size - (offsets[side].known ?? 0);
  const stride = repeat > 1 ? given[side] : undefined;
  const fitting =
    stride === undefined ? Math.floor(room / Math.max(repeat, 1)) : Math.min(room - (repeat - 1) * stride, stride);
  if (runs.count === undefined && offsets[side].known === undefined)
    throw new Error(`A ${name} whose offset is a value needs a count.`);
  const count = whole(
    'count',
    runs.count ?? (Array.isArray(runs.mask) ? runs.mask.length : Math.max(room > 0 ? 1 : 0, fitting)),
  );
  const strides = given.map((each) => each ?? count);
  if (repeat > 1 && strides[0] < count)
    throw new Error(`The runs of this ${name} overlap: each has ${count} elements, but the stride is ${strides[0]}.`);
  const extents = strides.map((stride) => (repeat * count === 0 ? 0 : (repeat - 1) * stride + count));
  for (const { tensor, side } of sides) checkRoom(name, tensor, offsets[side], extents[side]);
  const gap = offsets[0].sub(offsets[1]).known;
  const inPlace = gap === 0 && strides[0] === strides[1];
  if (from.includes(to) && !inPlace && !(gap! >= extents[1] || -gap! >= extents[0]))
    throw new Error(`This ${name} may read the elements of ${to.name} that it writes. Go through another tensor.`);
  return { offsets, strides, count, repeat };
}

/** @internal Gives the block that it has written. */
export function writeBlock(pass: Pass, operation: BlockOperation) {
  const { name, to, from, runs, compute, operands = [] } = operation;
  const { k } = pass;
  for (const each of [to, ...from] as unknown[])
    if (!(each instanceof KernelTensor))
      throw new Error(`${name} takes tensors of the kernel, but got ${describeValue(each)}.`);
  const { offsets, strides, count, repeat } = layoutOf(pass, operation);
  const together = pass.threads !== undefined && [to, ...from].every(({ scope }) => scope !== 'private');
  const workers = together ? sizeOf(pass.threads!) : 1;
  const lanes = count % 4 === 0 && runs.mask === undefined ? 4 : 1;
  const [perRun, pieces] = [count / lanes, (repeat * count) / lanes];

  function write(piece: Value): void {
    const run = repeat === 1 ? k.index(0) : piece.div(perRun).narrowed(0, repeat - 1);
    const first = piece
      .sub(run.mul(perRun))
      .narrowed(0, perRun - 1)
      .mul(lanes);
    const place = lanes === 4 ? first.add(k.lane) : first;
    const [target, source] = [0, 1].map((side) => offsets[side].add(run.mul(strides[side])).add(place));
    const store = (): void => to.store(target, compute(...from.map((each) => each.load(source))));
    if (runs.mask === undefined) store();
    else pass.branch(picks(pass, runs.mask, place, count), store);
  }
  function round(counter: Value): void {
    const piece = counter.mul(workers).add(together ? pass.flatThread : 0);
    if (pieces % workers === 0) write(piece);
    else pass.branch(piece.lt(pieces), () => write(piece));
  }

  const site = new Error();
  const agreed = [...offsets, ...operands].map(({ atom }) => k.scopes.use(atom));
  pass.operation = { name, site };
  const block = k.block(() => pass.inFrame({ sure: false }, () => k.loop(0, Math.ceil(pieces / workers), round)));
  pass.operation = undefined;
  pass.notes.sealed.add(block);
  if (together) pass.notes.meetings.set(block, { what: `this ${name}`, operands: agreed, site });
  const reachesAll = offsets[0].known === 0 && repeat * count === to.size && runs.mask === undefined;
  if (reachesAll) to.storage.coverage.storeAll(pass);
  return block;
}
