// The one address space of a compiled device: the variables, each program's own block, and scratch that all share.
import { shortfall } from '../graph/capacity.ts';
import { aligned, Allocator } from '../graph/memory.ts';
import type { DType, Values } from '../graph/node.ts';
import type { Plan, PlanItem, Slot } from '../kernels/plan.ts';
import type { Block, CompileOptions } from './device.ts';

export interface Span extends Block {
  dtype: DType;
}

export type KernelItem = Extract<PlanItem, { kind: 'kernel' }>;
export type FallbackItem = Extract<PlanItem, { kind: 'fallback' }>;

export const wordsOf = (values: Values): Int32Array => new Int32Array(values.buffer, values.byteOffset, values.length);

export const valuesOf = ({ buffer, byteOffset, length }: Int32Array, dtype: DType): Values =>
  new (dtype === 'float32' ? Float32Array : Int32Array)(buffer as ArrayBuffer, byteOffset, length);

export class Arena {
  private readonly allocator = new Allocator();
  private readonly variables = new Map<string, Span>();
  readonly most: number;
  private readonly reserve: (words: number) => void;
  scratch: Block = { address: 0, size: 0 };

  /** `reserve` makes the device's memory at least that long, and is never asked for more than `most` words. */
  constructor(most: number, reserve: (words: number) => void) {
    this.most = most;
    this.reserve = reserve;
  }

  allocate(size: number): number {
    const address = this.allocator.allocate(size);
    const end = address + aligned(size);
    if (end > this.most) {
      const bytes = shortfall(4 * end, 4 * this.most);
      this.allocator.free(address, size);
      throw new Error(`This model and batch need ${bytes}. Use a smaller batch or a smaller model.`);
    }
    this.reserve(end);
    return address;
  }

  free(address: number, size: number): void {
    this.allocator.free(address, size);
  }

  /** Gives a variable's place, and makes one when given its size and dtype. */
  variable(name: string, spec?: Omit<Span, 'address'>): Span {
    if (spec && !this.variables.has(name)) this.variables.set(name, { ...spec, address: this.allocate(spec.size) });
    return this.variables.get(name)!;
  }

  /** Scratch holds nothing from one run to the next, so it can move when it grows. If it cannot, it keeps its size. */
  growScratch(size: number): void {
    if (size <= this.scratch.size) return;
    const old = this.scratch;
    this.free(old.address, old.size);
    try {
      this.scratch = { address: this.allocate(size), size };
    } catch (error) {
      this.scratch = { address: this.allocate(old.size), size: old.size };
      throw error;
    }
  }
}

/** A plan's feeds and constants, placed in an arena. */
export class Placement {
  readonly feeds: number;
  readonly constants: number;
  private readonly arena: Arena;
  private readonly plan: Plan;
  /** Set for each run of a program that borrows its scratch. */
  borrowed?: Block;

  constructor(arena: Arena, plan: Plan, { borrowsScratch }: CompileOptions = {}) {
    this.arena = arena;
    this.plan = plan;
    this.feeds = arena.allocate(plan.sizes.feeds);
    this.constants = arena.allocate(plan.sizes.constants);
    if (!borrowsScratch) arena.growScratch(plan.sizes.scratch);
  }

  get scratch(): Block {
    return this.borrowed ?? this.arena.scratch;
  }

  /** It holds until `scratch` is another. */
  spanOf({ space, offset, size, dtype }: Slot): Span {
    if (typeof space === 'object')
      return { address: this.arena.variable(space.variable).address + offset, size, dtype };
    return { address: (space === 'scratch' ? this.scratch.address : this[space]) + offset, size, dtype };
  }

  dispose(): void {
    this.arena.free(this.feeds, this.plan.sizes.feeds);
    this.arena.free(this.constants, this.plan.sizes.constants);
  }
}

/** A stretch of the plan that runs without the host, and the fallbacks that follow it. */
export interface Segment {
  stages: KernelItem[][];
  fallbacks: FallbackItem[];
}

export const itemsOf = (segments: Segment[]): PlanItem[] =>
  segments.flatMap(({ stages, fallbacks }) => [...stages.flat(), ...fallbacks]);

/** The last segment has no fallbacks. */
export function segmentsOf(plan: Plan): Segment[] {
  const segments: Segment[] = [{ stages: [], fallbacks: [] }];
  for (const stage of plan.stages) {
    const open = segments[segments.length - 1];
    open.stages.push(stage.filter((item) => item.kind === 'kernel'));
    open.fallbacks = stage.filter((item) => item.kind === 'fallback');
    if (open.fallbacks.length > 0) segments.push({ stages: [], fallbacks: [] });
  }
  return segments;
}
