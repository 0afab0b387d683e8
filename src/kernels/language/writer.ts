// What a kernel's function gets as `k`.
import { checkShape } from '../../graph/broadcast.ts';
import { describeValue } from '../../graph/nest.ts';
import { sizeOf } from '../../graph/node.ts';
import { checkKeys } from '../../graph/spelling.ts';
import { writeBlock, type Runs, type RunsFrom } from './blocks.ts';
import type { Variable } from './builder.ts';
import type { Draft } from './draft.ts';
import { LIMITS, spelled } from './pass.ts';
import { indexFrom, type KernelTensor, type TensorOptions } from './tensor.ts';
import { Value, type Condition, type Operand, type ValueType } from './value.ts';

/** A count, or a shape. */
export type Grid = number | readonly number[];

/** A place in a grid: an index for a count, and a list of coordinates for a shape. */
export type Place<G extends Grid> = G extends number ? Value : Value[];

export interface Branches {
  elseIf(condition: Condition, body: () => void): Branches;
  else(body: () => void): void;
}

/** A dispatch rounds its count up, and that must still be an int32. */
const MOST_ITEMS = 2_000_000_000;

function shapeOf(grid: Grid, what: string, most: number): number[] {
  const shape = [grid].flat();
  checkShape(shape, `The ${what} of a launch`);
  if (sizeOf(shape) <= most) return shape;
  throw new Error(`A launch has at most ${spelled(most)} ${what}, but this one has ${spelled(sizeOf(shape))}.`);
}

const placeIn = <G extends Grid>(grid: G, at: Value[]): Place<G> =>
  (typeof grid === 'number' ? at[0] : [...at]) as Place<G>;

/** Its methods write statements, which run when the kernel does. JavaScript's own `if` and `for` run while it is built. */
export class KernelWriter<Tiling = number> {
  /** The value of the tiling key for this variant. */
  readonly tiling: Tiling;
  /** @internal */
  private readonly draft: Draft;

  /** @internal */
  constructor(draft: Draft, tiling: Tiling) {
    this.draft = draft;
    this.tiling = tiling;
  }

  /** It lives until the launch, the scope, the loop or the branch that made it ends. */
  tensor(options: TensorOptions): KernelTensor {
    return this.draft.declare(options);
  }

  /** A scalar input, which `load()` reads. The option `values` can fix it when the kernel is built. */
  scalar(options: Pick<TensorOptions, 'name' | 'dtype'>): KernelTensor {
    return this.draft.declare({ shape: [], ...options });
  }

  /** Runs `body` once for each item, in any order. It begins when the launch before it has ended. */
  launch<const G extends Grid>(items: G, body: (item: Place<G>) => void): void {
    const shape = shapeOf(items, 'items', MOST_ITEMS);
    this.draft.launch(shape, undefined, ({ item }) => body(placeIn(items, item)));
  }

  /** Runs `body` for each thread of each workgroup. The threads of one, at most 256, have shared memory and barriers. */
  workgroups<const G extends Grid, const T extends Grid>(
    grid: { groups: G; threads: T },
    body: (group: Place<G>, thread: Place<T>) => void,
  ): void {
    checkKeys(grid, 'an option of workgroups', ['groups', 'threads']);
    const groups = shapeOf(grid.groups, 'groups', MOST_ITEMS);
    const threads = shapeOf(grid.threads, 'threads in a workgroup', LIMITS.threads);
    if (sizeOf(threads) === 0) throw new Error('A workgroup needs at least one thread.');
    this.draft.launch(groups, threads, (pass) =>
      body(placeIn(grid.groups, pass.item), placeIn(grid.threads, pass.thread)),
    );
  }

  /** The vector 0, 1, 2, 3. Add it to an index to load or store four neighbours at once. */
  get lane(): Value {
    return this.draft.pass.k.lane;
  }

  constant(dtype: ValueType, value: number | boolean): Value {
    return this.draft.pass.k.constant(dtype, 0).like(value);
  }

  /** A scalar or a vector that can be assigned. A number is float32, unless `dtype` says otherwise. */
  variable(initial: Operand | boolean, options: { dtype?: ValueType; lanes?: 1 | 4 } = {}): Variable {
    checkKeys(options, 'an option of a variable', ['dtype', 'lanes']);
    const dtype =
      options.dtype ?? (initial instanceof Value ? initial.type : typeof initial === 'boolean' ? 'bool' : 'f32');
    const value = this.constant(dtype, 0).like(initial);
    const { lanes = value.lanes } = options;
    if (lanes !== 4 && lanes !== value.lanes) throw new Error(`This variable cannot have ${lanes} lanes.`);
    return this.draft.pass.k.variable(value, lanes);
  }

  negate(condition: Condition): Value {
    return this.condition(condition).not();
  }

  /** Whether every condition holds, in every lane. */
  all(...conditions: Condition[]): Value {
    return this.lanesOf(conditions).reduce((total, each) => total.and(each), this.condition(true));
  }

  /** Whether some condition holds, in some lane. */
  any(...conditions: Condition[]): Value {
    return this.negate(this.all(...conditions.map((each) => this.negate(each))));
  }

  if(condition: Condition, body: () => void): Branches {
    const { pass } = this.draft;
    const { frame } = pass;
    const chain = (untaken: Value, given: Condition, branch: () => void): Branches => {
      if (!frame.open || pass.frame !== frame) throw new Error('elseIf and else must stand in the scope of their if.');
      const holds = this.condition(given);
      if (holds.lanes > 1)
        throw new Error('A condition of a branch or a loop must be a scalar. Use k.all, k.any or select.');
      pass.branch(untaken.and(holds), branch);
      const next = (other: Condition, then: () => void): Branches => chain(untaken.and(holds.not()), other, then);
      return { elseIf: next, else: (then) => void next(true, then) };
    };
    return chain(this.condition(true), condition, body);
  }

  /** Runs `body` for each counter from `from` up to, but not including, `to`. The bounds are computed once. */
  loop(from: Operand, to: Operand, body: (counter: Value) => void, options: { step?: number } = {}): void {
    checkKeys(options, 'an option of a loop', ['step']);
    const { step = 1 } = options;
    if (!Number.isInteger(step) || step < 1)
      throw new Error(`The step of a loop is 1 or more, and whole, but is ${step}.`);
    const { pass } = this.draft;
    const [first, end] = [from, to].map((each) => indexFrom(pass, each, 'A bound of a loop'));
    const [start, stop] =
      step === 1
        ? [first, end]
        : [
            first.like(0),
            end
              .sub(first)
              .add(step - 1)
              .div(step),
          ];
    const sure = start.known! < stop.known!;
    pass.k.count(start, stop, (round) => {
      const counter = step === 1 ? round : round.mul(step).add(first);
      pass.inFrame({ sure, loop: { counter: sure ? round : undefined } }, () => body(counter));
    });
  }

  /** `condition` is a function, for it is computed before each round. */
  while(condition: () => Condition, body: () => void): void {
    if (typeof condition !== 'function')
      throw new Error(
        `The condition of while must be a function, as in () => n.get().lt(9), but is ${describeValue(condition)}.`,
      );
    const { pass } = this.draft;
    pass.k.repeat(() =>
      pass.inFrame({ sure: false, loop: {} }, () => {
        this.if(this.negate(condition()), () => this.break());
        return body();
      }),
    );
  }

  /** Leaves the innermost `loop` or `while`. */
  break(): void {
    const { pass } = this.draft;
    const loop = pass.frames.findLastIndex((frame) => frame.loop);
    if (loop < 0 || pass.operation) throw new Error('break must stand in a k.loop or a k.while.');
    for (const frame of pass.frames.slice(loop)) frame.sure = false;
    pass.k.add('break');
  }

  /** The tensors that `body` makes end with it, and their memory is used again. With `disableSync` it gets no barriers. */
  scope(body: () => void, options: { disableSync?: boolean } = {}): void {
    checkKeys(options, 'an option of a scope', ['disableSync']);
    const { pass } = this.draft;
    this.needSync('nested scope');
    const block = pass.k.block(() => pass.inFrame({ sure: true, ...options }, body));
    if (options.disableSync) pass.notes.sealed.add(block);
  }

  /** Waits for all threads of the workgroup. The barriers that loads and stores need are put in without it. */
  barrier(): void {
    this.meet('barrier');
  }

  /** Combines one value from each thread of the workgroup, in a fixed order, and gives the result to all. */
  reduce(value: Value, combine: (a: Value, b: Value) => Value): Value {
    const { pass } = this.draft;
    this.meet('reduce');
    const [threads, thread, result] = [sizeOf(pass.threads!), pass.flatThread, this.variable(value)];
    const { dtype } = result.get();
    this.scope(() => {
      const name = `reduce_${this.draft.tensors.length}`;
      const parts = this.tensor({ name, dtype, shape: [threads], scope: 'shared', fill: false });
      const [load, kept] = [(at: Operand) => parts.load(at).to(dtype), dtype === 'bool' ? 'int32' : dtype] as const;
      parts.store(thread, result.get().to(kept));
      for (let left = threads; left > 1; left = Math.ceil(left / 2)) {
        const pair = (): Value => value.like(combine(load(thread), load(thread.add(Math.ceil(left / 2)))));
        this.if(thread.lt(Math.floor(left / 2)), () => parts.store(thread, pair().to(kept)));
      }
      result.set(load(0));
    });
    return result.get();
  }

  /** Sets all of a tensor, or some runs of it, to one value. */
  fill(tensor: KernelTensor, value: Operand, runs: Runs = {}): void {
    const operands = value instanceof Value ? [value] : [];
    writeBlock(this.draft.pass, { name: 'fill', to: tensor, from: [], runs, operands, compute: () => value });
  }

  /** Copies between tensors of any scopes. Both have one dtype, or are float32 and float16. */
  copy(to: KernelTensor, from: KernelTensor, runs: RunsFrom = {}): void {
    writeBlock(this.draft.pass, { name: 'copy', to, from: [from], runs, compute: (value) => value });
  }

  /** Computes each element of `to` from the same element of each of `from`. `compute` may get vectors. */
  map(to: KernelTensor, from: KernelTensor[], compute: (...values: Value[]) => Operand, runs: RunsFrom = {}): void {
    writeBlock(this.draft.pass, { name: 'map', to, from: [from].flat(), runs, compute });
  }

  /** @internal */
  private condition(given: Condition): Value {
    if (typeof given === 'boolean' || (given instanceof Value && given.type === 'bool'))
      return this.constant('bool', 0).like(given);
    const shown = given instanceof Value ? given.dtype : describeValue(given);
    throw new Error(`A condition must be a bool, such as x.lt(0), but is ${shown}.`);
  }

  /** @internal */
  private lanesOf(conditions: Condition[]): Value[] {
    const values = conditions.map((each) => this.condition(each));
    return values.flatMap((value) => Array.from({ length: value.lanes }, (_, lane) => value.lane(lane)));
  }

  /** @internal */
  private needSync(what: string): void {
    if (this.draft.pass.frames.some(({ disableSync }) => disableSync))
      throw new Error(`A scope with disableSync may hold no ${what}.`);
  }

  /** @internal */
  private meet(what: string): void {
    const { pass } = this.draft;
    this.needSync(what);
    if (!pass.threads) throw new Error(`A ${what} needs workgroups, but k.launch has none. Use k.workgroups.`);
    if (pass.operation) throw new Error(`The function of a ${pass.operation.name} may hold no ${what}.`);
    pass.notes.meetings.set(pass.k.add('barrier'), { what: `this ${what}`, operands: [], site: new Error() });
  }
}
