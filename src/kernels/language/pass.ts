// One launch of a user's kernel while it is written: its threads, its open scopes and its local memory.
import { sizeOf } from '../../graph/node.ts';
import { affine, scaled, sum } from './affine.ts';
import { applyAtoms } from './atoms.ts';
import { withBarriers, type Notes } from './barriers.ts';
import { Builder, ravel, unravel } from './builder.ts';
import { folded } from './fold.ts';
import { registersOf, withoutDeadCode, type Kernel, type Local } from './ir.ts';
import type { Manner } from './scopes.ts';
import { withBroadcasts } from './uniformity.ts';
import { Value, type Limit } from './value.ts';
import { BROADCAST_BYTES, broadcasts } from './wgsl.ts';

/** What WebGPU promises of every adapter. WGSL's 8,191 bytes for a function's variables are rounded down. */
export const LIMITS = { threads: 256, shared: 16_384, private: 8176 };

const ALIGNMENT = 16;

/** WebAssembly allows a function 50,000 locals, and the loops over a workgroup's threads need some. */
const MOST_REGISTERS = 24_000;

export const spelled = (count: number): string => count.toLocaleString('en');

/** The body of a launch, a scope, a loop or a branch. */
export interface Frame {
  open: boolean;
  /** Whether every statement in it runs, for each value of its counter. */
  sure: boolean;
  /** Of a loop. Its `counter` is given where its bounds are constants. */
  loop?: { counter?: Value };
  limits?: Limit[];
  disableSync?: boolean;
}

export class Pass {
  readonly k: Builder;
  /** The coordinates of the work item, and those of the thread within it. */
  readonly item: Value[];
  readonly thread: Value[];
  /** Absent for a flat launch. */
  readonly threads?: number[];
  readonly frames: Frame[] = [{ open: true, sure: true }];
  readonly notes: Notes = { touches: new Map(), sealed: new Set(), meetings: new Map() };
  /** They run when the launch has been written. */
  readonly lastSteps: (() => void)[] = [];
  /** The block operation that is being written. */
  operation?: { name: string; site: Error };
  private used = { shared: 0, private: 0 };
  private readonly peak = { shared: 0, private: 0 };

  constructor(items: number[], threads: number[] | undefined, manner: Manner) {
    this.k = new Builder(Math.max(1, sizeOf(items)), threads && sizeOf(threads), manner);
    this.threads = threads;
    this.item = this.coordinatesOf(this.k.item, items);
    this.thread = this.coordinatesOf(this.k.thread, threads ?? []);
  }

  get frame(): Frame {
    return this.frames.at(-1)!;
  }

  get flatThread(): Value {
    return ravel(this.k, this.thread, this.threads ?? []);
  }

  /** The local tensors that `body` makes end with it. */
  inFrame(traits: Omit<Frame, 'open'>, body: () => unknown): void {
    const [frame, used] = [{ ...traits, open: true }, { ...this.used }];
    this.frames.push(frame);
    checkWritten(body());
    this.frames.pop();
    [frame.open, this.used] = [false, used];
  }

  branch(condition: Value, body: () => unknown): void {
    // Threads that race may see different memory, so what a condition says of it proves no bounds.
    const limits = condition.limits?.[1].filter(({ index }) => index.form.terms.every(([atom]) => !atom.loaded));
    this.k.branch(condition, () => this.inFrame({ sure: condition.known === 1, limits }, body));
  }

  /** With the bounds that the open branches give it. */
  bounded(value: Value): Value {
    return this.frames
      .flatMap(({ limits }) => limits ?? [])
      .reduce((best, { index, low, high }) => {
        const { terms, constant } = sum(value.form, scaled(index.form, -1));
        const bounds = sum(index.narrowed(low, high).form, affine(terms, constant));
        return best.narrowed(bounds.low, bounds.high);
      }, value);
  }

  /** Gives the word at which the tensor begins. */
  allocate(space: Local['space'], name: string, bytes: number): number {
    const [start, aligned] = [this.used[space], Math.ceil(bytes / ALIGNMENT) * ALIGNMENT];
    if (start + aligned > LIMITS[space])
      throw new Error(
        `The tensor ${name} asks for ${spelled(aligned)} bytes of ${space} memory, but ` +
          `${spelled(LIMITS[space] - start)} of ${spelled(LIMITS[space])} are left. ` +
          `Each tensor takes a multiple of ${ALIGNMENT} bytes, until its scope ends.`,
      );
    this.used[space] += aligned;
    this.peak[space] = Math.max(this.peak[space], this.used[space]);
    return start / 4;
  }

  finish(): Kernel {
    const { folds, hoists } = this.k.scopes.manner;
    this.frame.open = false;
    for (const step of this.lastSteps) step();
    const words = { shared: this.peak.shared / 4, private: this.peak.private / 4 };
    const drafted = withBarriers({ ...this.k.finish((body) => body), words }, this.notes);
    const body = folds ? folded(drafted.body) : drafted.body;
    const lean = { ...drafted, body: hoists ? withoutDeadCode(body) : body };
    const kernel = lean.workgroup ? withBroadcasts(lean) : lean;
    if (broadcasts(kernel) && this.peak.shared + BROADCAST_BYTES > LIMITS.shared)
      throw new Error(
        `A barrier whose branch or loop depends on memory asks for ${BROADCAST_BYTES} bytes of shared memory, but 0 ` +
          `of ${spelled(LIMITS.shared)} are left.`,
      );
    if (registersOf(kernel) > MOST_REGISTERS)
      throw new Error(
        `A launch may compute ${spelled(MOST_REGISTERS)} values, but this one has ${spelled(registersOf(kernel))}. ` +
          "JavaScript's loops are written out in full, so use k.loop.",
      );
    return kernel;
  }

  /** Each is a register of its own, for the proofs about indices take their terms as independent. */
  private coordinatesOf(index: Value, shape: number[]): Value[] {
    if (shape.length === 1) return [index];
    const { scopes } = this.k;
    const lengths = shape.map((length) => Math.max(length, 1));
    return unravel(index, lengths).map((coordinate, axis) =>
      coordinate.known === undefined
        ? new Value(scopes, applyAtoms(scopes, 'copy', [coordinate.atom], { low: 0, high: lengths[axis] - 1 }))
        : coordinate,
    );
  }
}

export function checkWritten(result: unknown): void {
  if (!(result instanceof Promise)) return;
  result.catch(() => {});
  throw new Error("A kernel is written at once, so none of a kernel's functions can be async.");
}
