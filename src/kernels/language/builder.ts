// The statements of the kernel language: buffers, variables, loops and branches.
import { affine } from './affine.ts';
import { applyAtoms, atomOfForm, LANE, widened } from './atoms.ts';
import { halfBits } from './half.ts';
import { SWAPS, withoutDeadCode, type Address, type Element, type Kernel, type Lanes, type Scalar } from './ir.ts';
import type { Operator, Statement, Workgroup } from './ir.ts';
import { registerOf, Scopes, type Atom, type Manner } from './scopes.ts';
import { scalarOf, Value, type Operand, type ValueType } from './value.ts';

export interface Variable {
  get(): Value;
  set(value: Operand | boolean): void;
}

/** An array in device memory. */
export interface Buffer {
  /** With a vector of indices, it gives a vector. */
  load(index: Value): Value;
  store(index: Value, value: Value): void;
}

interface Memory {
  buffer: Address['buffer'];
  element: Element;
  /** Given for memory that the kernel may both store and load, whose loads stay in their places. It sees each access. */
  watch?(address: Address): void;
}

const LANES = [0, 1, 2, 3];

export class Builder {
  /** @internal */
  readonly scopes: Scopes;
  private readonly workgroup?: Workgroup;
  private readonly threadAtom?: Atom;
  private readonly itemAtom: Atom;
  private readonly items: number;
  private readonly buffers: Element[] = [];
  private sharedWords = 0;

  /** With `threads`, each item is a workgroup. */
  constructor(items: number, threads?: number, manner?: Manner) {
    this.scopes = new Scopes(manner);
    this.items = items;
    this.itemAtom = this.scopes.fresh('i32', 1, { low: 0, high: items - 1 });
    if (threads === undefined) return;
    this.threadAtom = this.scopes.fresh('i32', 1, { low: 0, high: threads - 1 });
    this.workgroup = { threads, thread: registerOf(this.threadAtom) };
  }

  /** The thread within its workgroup, from 0. */
  get thread(): Value {
    return this.threadAtom ? new Value(this.scopes, this.threadAtom) : this.index(0);
  }

  /** The work item, from 0. */
  get item(): Value {
    return new Value(this.scopes, this.itemAtom);
  }

  /** The vector 0, 1, 2, 3. Add it to an index to work on four neighbours at once. */
  get lane(): Value {
    return new Value(this.scopes, affine([[LANE, 1]], 0));
  }

  constant(type: ValueType, value: number): Value {
    return Value.constant(this.scopes, scalarOf(type), value);
  }

  index(operand: Operand): Value {
    return this.constant('i32', 0).like(operand);
  }

  /**
   * Declares the kernel's next buffer. Booleans lie in memory as 32-bit zeros and ones. `f16` is for storage only: a
   * load gives an `f32`, and a store rounds to the nearest. Work items may store neighbouring halves. A load may
   * move out of loops, so the kernel must not load what it has stored here.
   */
  buffer(type: Element | 'bool'): Buffer {
    const element = type === 'bool' ? 'i32' : type;
    return this.view({ buffer: this.buffers.push(element) - 1, element }, type);
  }

  /** @internal Floats in the workgroup's memory. The caller puts in the barriers. */
  shared(size: number): Buffer {
    const start = this.sharedWords;
    this.sharedWords += size;
    return this.view({ buffer: { space: 'shared', element: 'f32', start }, element: 'f32', watch() {} }, 'f32');
  }

  /** @internal `value` as the thread at `place` in this one's subgroup has it. All threads must come here together. */
  shuffle(value: Value, place: number): Value {
    return this.fromSubgroup('shuffle', value, this.index(place));
  }

  /** @internal `value` as each thread of this one's quad has it, this one first. The order is the same every time. */
  inQuad(value: Value): Value[] {
    return [value, ...SWAPS.map((swap) => this.fromSubgroup(swap, value))];
  }

  /** @internal */
  view(buffer: Memory, type: Scalar | 'f16'): Buffer {
    if (type === 'f16') {
      return {
        load: (index) => this.load(buffer, 'f32', index),
        store: (index, value) => this.store(buffer, index, halfBits(value.to('f32'))),
      };
    }
    const stored = type === 'bool' ? 'i32' : type;
    return {
      load: (index) => this.load(buffer, stored, index).to(type),
      store: (index, value) => this.store(buffer, index, value.to(stored)),
    };
  }

  variable(initial: Value, lanes: Lanes = initial.lanes): Variable {
    const { scopes } = this;
    const { type } = initial;
    const fitted = (value: Operand | boolean) => scopes.use(widened(scopes, initial.like(value).atom, lanes));
    const variable = scopes.fresh(type, lanes);
    scopes.append({ kind: 'declare', variable: registerOf(variable), value: fitted(initial) });
    return {
      get() {
        const atom = scopes.fresh(type, lanes, { loaded: true });
        scopes.append({ kind: 'apply', result: registerOf(atom), operator: 'copy', operands: [scopes.use(variable)] });
        return new Value(scopes, atom);
      },
      set(value) {
        if (initial.like(value).lanes > lanes) throw new Error('A kernel assigns a vector to a scalar variable.');
        scopes.append({ kind: 'assign', variable: scopes.use(variable), value: fitted(value) });
      },
    };
  }

  /** Runs `body` for each counter from `from` up to, but not including, `to`. */
  loop(from: Operand, to: Operand, body: (counter: Value) => void): void {
    const [first, end] = [this.index(from), this.index(to)];
    const { low, high } = end.sub(first).form;
    if (high <= 0) return;
    if (low === 1 && high === 1) return body(first);
    this.count(first, end, body);
  }

  /** A loop that is written as one, however few its rounds. */
  count(first: Value, end: Value, body: (counter: Value) => void): void {
    if (first.lanes > 1 || end.lanes > 1) throw new Error('The bounds of a loop must be scalars, but one is a vector.');
    const bounds = { from: this.scopes.use(first.atom), to: this.scopes.use(end.atom) };
    let counter!: Atom;
    const statements = this.scopes.nested('loop', () => {
      counter = this.scopes.fresh('i32', 1, { low: first.form.low, high: Math.max(first.form.low, end.form.high - 1) });
      body(new Value(this.scopes, counter));
    });
    this.scopes.append({ kind: 'loop', counter: registerOf(counter), ...bounds, body: statements });
  }

  /** Nested loops, the last innermost, with `body` written out up to `unroll` times in each round. */
  loops(counts: number[], unroll: number, body: (counters: Value[]) => void): void {
    if (counts.length === 0) return body([]);
    const count = counts[counts.length - 1];
    if (count === 0) return;
    let copies = Math.min(count, unroll);
    while (count % copies !== 0) copies--;
    this.loops(counts.slice(0, -1), copies === count ? Math.floor(unroll / count) : 1, (outer) =>
      this.loop(0, count / copies, (round) => {
        for (let copy = 0; copy < copies; copy++) body([...outer, round.mul(copies).add(copy)]);
      }),
    );
  }

  when(condition: Value, body: () => void): void {
    if (condition.known !== undefined) return condition.known ? body() : undefined;
    this.branch(condition, body);
  }

  /** A branch that is written as one, even where its condition is known. */
  branch(condition: Value, body: () => void): void {
    const register = this.scopes.use(condition.atom);
    this.scopes.append({ kind: 'if', condition: register, body: this.scopes.nested('if', body) });
  }

  /** Runs `body` until it comes to a `break`. */
  repeat(body: () => void): void {
    this.scopes.append({ kind: 'repeat', body: this.scopes.nested('loop', body) });
  }

  block(body: () => void): Statement & { kind: 'block' } {
    const block = { kind: 'block' as const, body: this.scopes.nested('block', body) };
    this.scopes.append(block);
    return block;
  }

  add(kind: 'break' | 'barrier'): Statement {
    const statement = { kind };
    this.scopes.append(statement);
    return statement;
  }

  /** `refine` takes the statements as they were written. */
  finish(refine: (body: Statement[]) => Statement[] = withoutDeadCode): Kernel {
    const { items, buffers, workgroup, scopes } = this;
    scopes.root.open = false;
    const body = refine(scopes.root.statements);
    const words = this.sharedWords > 0 && { words: { shared: this.sharedWords, private: 0 } };
    return { items, item: registerOf(this.itemAtom), buffers, body, ...(workgroup && { workgroup }), ...words };
  }

  private fromSubgroup(operator: Operator, value: Value, ...more: Value[]): Value {
    const { scopes } = this;
    const operands = [value, ...more].map(({ atom }) => scopes.use(atom));
    const atom = scopes.fresh(value.type, value.lanes, { loaded: true });
    scopes.append({ kind: 'apply', result: registerOf(atom), operator, operands });
    return new Value(scopes, atom);
  }

  /** The first of four neighbours, or `undefined` where the lanes of `index` lie apart. */
  private neighbours(index: Value): Value | undefined {
    const first = index.sub(this.lane);
    return first.lanes === 1 ? first.narrowed(index.form.low, index.form.high) : undefined;
  }

  private address({ buffer, element }: Memory, { form }: Value): { address: Address; operands: Atom[] } {
    // WebAssembly adds the offset without wrapping, so it can stand apart only where both parts are not negative.
    const offset = form.constant > 0 && form.constant < 2 ** 30 && form.low >= form.constant ? form.constant : 0;
    const address: Address = { buffer, offset };
    if (element === 'f16') address.even = form.constant % 2 === 0 && form.terms.every(([, factor]) => factor % 2 === 0);
    if (form.terms.length === 0 && form.constant === offset) return { address, operands: [] };
    const index = atomOfForm(this.scopes, affine(form.terms, form.constant - offset));
    return { address: { ...address, index: this.scopes.use(index) }, operands: [index] };
  }

  private load(buffer: Memory, type: Scalar, index: Value): Value {
    const first = index.lanes === 1 ? index : this.neighbours(index);
    if (!first) {
      const lanes = LANES.map((lane) => this.load(buffer, type, index.lane(lane)).atom);
      return new Value(this.scopes, applyAtoms(this.scopes, 'vector', lanes, { lanes: 4 }));
    }
    const { address, operands } = this.address(buffer, first);
    const facts = { type, lanes: index.lanes };
    if (buffer.watch) {
      const atom = this.scopes.fresh(type, index.lanes, { loaded: true });
      this.scopes.append({ kind: 'load', result: registerOf(atom), address });
      buffer.watch(address);
      return new Value(this.scopes, atom);
    }
    const name = `load ${buffer.buffer} ${address.offset}`;
    return new Value(
      this.scopes,
      this.scopes.pure(name, operands, facts, (result) => ({ kind: 'load', result, address })),
    );
  }

  private store(buffer: Memory, index: Value, value: Value): void {
    const first = index.lanes === 1 ? index : this.neighbours(index);
    if (!first) return LANES.forEach((lane) => this.store(buffer, index.lane(lane), value.lane(lane)));
    if (value.lanes > index.lanes) throw new Error('A kernel stores a vector at a scalar index.');
    const register = this.scopes.use(widened(this.scopes, value.atom, index.lanes));
    const { address } = this.address(buffer, first);
    this.scopes.append({ kind: 'store', address, value: register });
    buffer.watch?.(address);
  }
}

/** Splits an index into a row-major array into one coordinate for each dimension. */
export function unravel(index: Value, shape: readonly number[]): Value[] {
  const coordinates: Value[] = [];
  let rest = index;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    coordinates[axis] = axis === 0 ? rest.narrowed(0, shape[0] - 1) : rest.modulo(shape[axis]);
    if (axis > 0) rest = rest.over(shape[axis]);
    if (shape[axis] === 1) coordinates[axis] = index.like(0);
  }
  return coordinates;
}

export function ravel(k: Builder, coordinates: Operand[], shape: readonly number[]): Value {
  return coordinates.reduce<Value>((index, coordinate, axis) => index.mul(shape[axis]).add(coordinate), k.index(0));
}
