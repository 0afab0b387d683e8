// What the loop asks of a device. Calls take effect in the order in which they are made, awaited or not.
import type { Graph } from '../graph/graph.ts';
import type { DType, Values } from '../graph/node.ts';
import type { Kernel } from '../kernels/language/ir.ts';
import type { Plan, PlanItem } from '../kernels/plan.ts';
import type { Target } from '../kernels/term.ts';

export type Feeds = Record<string, Values>;

export interface ProgramCounts {
  dispatches: number;
  submits: number;
  fallbackOps: string[];
}

/** A block of a device's memory. Both numbers count 4-byte words. */
export interface Block {
  address: number;
  size: number;
}

export interface CompileOptions {
  /** The program takes none of the scratch that all programs share, and is given a block for each run. */
  borrowsScratch?: boolean;
  /** The program gets a `profiler`, on a device that has plans. */
  profiled?: boolean;
}

export interface Profiler {
  plan: Plan;
  /** The plan's items, in the order in which they run. */
  items: PlanItem[];
  /** What `time` reads: the host's clock, the GPU's timestamps, or the host's clock around a wait for the GPU. */
  clock: 'host' | 'timestamps' | 'waits';
  /** Does what `run` does, one item at a time, and gives the milliseconds of each. */
  time(feeds: Feeds, constants: Values[]): Promise<number[]>;
  codeOf(kernel: Kernel): { wgsl: string; wasm?: Uint8Array<ArrayBuffer> };
}

export interface Program {
  counts: ProgramCounts;
  /** The words that its intermediate values and its outputs take. */
  scratchSize: number;
  /**
   * Runs the graph, updates its variables and gives its outputs. The feeds are copied before this returns.
   * `constants` may be those of any graph with the compiled one's signature.
   */
  run(feeds: Feeds, constants: Values[], scratch?: Block): Promise<Values[]>;
  profiler?: Profiler;
  dispose(): void;
}

export interface Device {
  name: 'webgpu' | 'cpu' | 'reference';
  /** The adapter or the thread count, in a few words. */
  detail: string;
  /** The bytes that variables, feeds and intermediate values may take together. */
  capacity: number;
  /** What its plans are built for, on a device that has plans. */
  target?: Target;
  /** Sets a variable. Every variable that a graph names must have been set before the graph is compiled. */
  write(name: string, values: Values, dtype: DType): void;
  read(names: string[]): Promise<Values[]>;
  compile(graph: Graph, options?: CompileOptions): Promise<Program>;
  /** Sets a block aside, until `release`. */
  reserve(size: number): Promise<Block>;
  release(block: Block): void;
  /** Asked after a failure, of a device that can be taken away. */
  isLost?(): Promise<boolean>;
  dispose(): void;
}
