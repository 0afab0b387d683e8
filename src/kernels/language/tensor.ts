// A tensor of a user's kernel. No access leaves it, and one that provably stays inside costs no check.
import { describeShape, describeValue } from '../../graph/nest.ts';
import { sizeOf } from '../../graph/node.ts';
import { ravel, type Buffer } from './builder.ts';
import type { KernelDType } from './built.ts';
import type { Coverage } from './coverage.ts';
import type { Draft } from './draft.ts';
import { bytesOf, type Address, type Element, type Local, type Scalar } from './ir.ts';
import type { Frame, Pass } from './pass.ts';
import { DTYPE_OF, Value, type Operand } from './value.ts';

export type TensorScope = 'global' | 'shared' | 'private';

export interface TensorOptions {
  /** Letters, digits and underscores. No two tensors that are alive have the same. */
  name: string;
  /** Default `float32`. `float16` loads and stores float32 values. `bool` is int32 zeros and ones. */
  dtype?: KernelDType | 'bool';
  /** Up to 8 dimensions. */
  shape: readonly number[];
  /** Default `global`. Each workgroup has a `shared` tensor of its own, and each thread a `private` one. */
  scope?: TensorScope;
  /** For a global tensor that is neither an input nor an output. It lasts from one launch to the next. */
  workspace?: boolean;
  /** What it starts with, unless it is an input. Default 0. With `false` it starts with anything, which saves time. */
  fill?: number | false;
}

export const ELEMENT_OF: Record<KernelDType, Element> = { float32: 'f32', int32: 'i32', uint32: 'i32', float16: 'f16' };
export const SCALAR_IN: Record<KernelDType, Scalar> = { float32: 'f32', int32: 'i32', uint32: 'u32', float16: 'f32' };

export const wordsFor = ({ dtype, shape }: { dtype: KernelDType; shape: number[] }): number =>
  Math.ceil((bytesOf(ELEMENT_OF[dtype]) * sizeOf(shape)) / 4);

/** @internal */
export interface Storage extends Pick<TensorOptions, 'name' | 'workspace' | 'fill'> {
  dtype: KernelDType;
  shape: number[];
  words: number;
  /** One of these three is given: its place among the parameters, its place in local memory, or its build-time value. */
  buffer?: number;
  local?: Local;
  value?: number;
  /** It lives while this is open. */
  frame?: Frame;
  coverage: Coverage;
  site: Error;
  firstStore?: Error;
}

interface Access {
  pass: Pass;
  coordinates: Value[];
  shape: number[];
  index: Value;
  /** Absent where the bounds are proved. */
  inside?: Value;
  memory: Buffer;
}

export class KernelTensor {
  readonly name: string;
  readonly dtype: KernelDType;
  readonly shape: readonly number[];
  /** The number of elements. */
  readonly size: number;
  readonly scope: TensorScope;
  /** @internal */
  readonly storage: Storage;
  /** @internal */
  readonly draft: Draft;

  /** @internal */
  constructor(draft: Draft, storage: Storage) {
    this.name = storage.name;
    this.dtype = storage.dtype;
    this.shape = Object.freeze([...storage.shape]);
    this.size = sizeOf(storage.shape);
    this.scope = storage.local?.space ?? 'global';
    this.storage = storage;
    this.draft = draft;
  }

  /** Takes a coordinate for each axis, or one index into the flat tensor. Outside the tensor it gives 0. */
  load(...at: Operand[] | [Operand[]]): Value {
    const { pass, index, inside, memory } = this.access(at.flat(), false);
    const { value, coverage } = this.storage;
    coverage.load();
    const zero = pass.k.constant(SCALAR_IN[this.dtype], 0);
    if (inside?.known === 0) return zero;
    const loaded = value === undefined ? memory.load(inside ? inside.select(index, 0) : index) : zero.like(value);
    return inside ? inside.select(loaded, zero) : loaded;
  }

  /** `at` is a list of coordinates, or one index into the flat tensor. Outside the tensor it stores nothing. */
  store(at: Operand | Operand[], value: Operand): void {
    const { pass, coordinates, shape, index, inside, memory } = this.access([at].flat(), true);
    const stored = this.fitted(value);
    if (stored.lanes > index.lanes) throw new Error(`A vector is stored at one element of ${this.name}.`);
    this.storage.firstStore ??= new Error();
    this.storage.coverage.store(pass, coordinates, shape);
    if (this.storage.value !== undefined) return;
    if (!inside) return memory.store(index, stored);
    if (index.lanes === 1) return pass.k.when(inside, () => memory.store(index, stored));
    for (const lane of [0, 1, 2, 3])
      this.store(
        coordinates.map((each) => each.lane(lane)),
        stored.lane(lane),
      );
  }

  /** @internal */
  fitted(value: Operand): Value {
    const type = SCALAR_IN[this.dtype];
    if (!(value instanceof Value) || value.type === type) return this.draft.pass.k.constant(type, 0).like(value);
    throw new Error(
      `A kernel mixes dtypes: ${this.name} is ${this.dtype}, but is given ${value.dtype}. Convert with to('${DTYPE_OF[type]}').`,
    );
  }

  /** @internal */
  private access(at: Operand[], writes: boolean): Access {
    const { storage, draft, name } = this;
    if (storage.frame?.open === false) throw new Error(`The tensor ${name} is used outside the scope that made it.`);
    const { pass } = draft;
    const shape = at.length === storage.shape.length ? storage.shape : [this.size];
    if (at.length !== shape.length)
      throw new Error(
        `The tensor ${name} has the shape ${describeShape(storage.shape)}, so it takes ${storage.shape.length} ` +
          `coordinates or one flat index, but got ${at.length}.`,
      );
    const coordinates = at.map((each) => pass.bounded(indexFrom(pass, each, `An index of ${name}`)));
    const index = ravel(pass.k, coordinates, shape);

    let inside: Value | undefined;
    for (const [axis, coordinate] of coordinates.entries()) {
      const { low, high } = coordinate.form;
      const never = Math.max(low, 0) > Math.min(high, shape[axis] - 1);
      if (!never && low >= 0 && high < shape[axis]) continue;
      const holds = never ? pass.k.constant('bool', 0) : coordinate.to('u32').lt(shape[axis]);
      draft.check(holds, coordinate, { tensor: storage, writes, axis: shape === storage.shape ? axis : undefined });
      inside = inside?.and(holds) ?? holds;
    }

    function watch(address: Address): void {
      if (!pass.threads || storage.local?.space === 'private') return;
      const threads = pass.thread
        .filter(({ known }) => known === undefined)
        .map((each) => ({ ...pass.bounded(each).form, id: each.atom.id }));
      const forms = { coordinates: coordinates.map(({ form }) => form), flat: index.form };
      const origin = { operation: pass.operation?.name, site: pass.operation?.site ?? new Error() };
      pass.notes.touches.set(address, { tensor: storage, writes, threads, ...forms, ...origin });
    }
    const element = ELEMENT_OF[this.dtype];
    const place = { buffer: storage.local ?? storage.buffer!, element, watch };
    const memory = pass.k.view(place, element === 'f16' ? element : SCALAR_IN[this.dtype]);
    return { pass, coordinates, shape, index, inside, memory };
  }
}

/** @internal */
export function indexFrom({ k }: Pass, given: Operand, what: string): Value {
  if (
    given instanceof Value
      ? given.type === 'i32' || given.type === 'u32'
      : Number.isInteger(given) && given === (given | 0)
  )
    return k.index(given instanceof Value ? given.to('i32') : given);
  const shown = given instanceof Value ? given.dtype : typeof given === 'number' ? given : describeValue(given);
  throw new Error(`${what} must be an int32, but is ${shown}.`);
}
