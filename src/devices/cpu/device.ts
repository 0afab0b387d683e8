// Replays a plan as WebAssembly SIMD, on a pool of threads that share one memory.
import { evaluateOp } from '../../graph/evaluate.ts';
import type { Graph } from '../../graph/graph.ts';
import { aligned } from '../../graph/memory.ts';
import type { DType, Values } from '../../graph/node.ts';
import type { Kernel } from '../../kernels/language/ir.ts';
import { encodeModule, MOST_PAGES } from '../../kernels/language/wasm-encoding.ts';
import { halfTable } from '../../kernels/language/wasm-half.ts';
import { emitWasm, hasRelaxedFma, ownWords } from '../../kernels/language/wasm.ts';
import { emitWgsl } from '../../kernels/language/wgsl-module.ts';
import { OPS } from '../../kernels/ops/registry.ts';
import { buildPlan, fallbackOpsOf, type Plan, type PlanItem, type Slot } from '../../kernels/plan.ts';
import type { Target } from '../../kernels/term.ts';
import { Arena, itemsOf, Placement, segmentsOf, valuesOf, wordsOf } from '../arena.ts';
import type { FallbackItem, KernelItem, Span } from '../arena.ts';
import type { Block, CompileOptions, Device, Feeds, Profiler, Program } from '../device.ts';
import { Pool } from './pool.ts';
import { TASK_WORDS } from './tasks.ts';

/** x86-64 has 16 vector registers, of which the engine keeps two and the factors need three or four. */
export const TARGET: Target = { accumulators: 10, vectorLoadCost: 1, unroll: 8, panel: 8 };

const PAGE_WORDS = 16384;

/** The work of a task: some tens of microseconds, against a tenth of one that it costs to take it. */
const TASK_WORK = 60_000;

/** The tasks of some stages, in the form that `tasks.ts` describes. */
function tasksOf(stages: KernelItem[][], plan: Plan, tableOf: (row: Slot[]) => number): Int32Array {
  const tasks: number[] = [];
  for (const stage of stages) {
    const earlier = tasks.length / TASK_WORDS;
    for (const { kernel, rows, work } of stage) {
      const { items } = plan.kernels[kernel];
      const pieces = Math.min(items, Math.ceil(work / TASK_WORK));
      const bound = (piece: number): number => Math.floor((items * piece) / pieces);
      for (const row of rows) {
        const table = 4 * tableOf(row);
        for (let piece = 0; piece < pieces; piece++) tasks.push(kernel, bound(piece), bound(piece + 1), table, earlier);
      }
    }
  }
  return Int32Array.from(tasks);
}

export interface ImmediateProgram extends Program {
  runNow(feeds: Feeds, constants: Values[], scratch?: Block): Values[];
}

export class CpuDevice implements Device {
  readonly name = 'cpu';
  readonly detail: string;
  readonly capacity = 4 * MOST_PAGES * PAGE_WORDS;
  readonly target: Target;
  private readonly memory: WebAssembly.Memory;
  private readonly shared: boolean;
  private readonly arena: Arena;
  private readonly pool: Pool;
  private words: Int32Array;
  private halfTable?: number;

  constructor(threads: number, target = TARGET) {
    this.target = target;
    this.detail = threads === 1 ? '1 thread' : `${threads} threads`;
    this.shared = threads > 1;
    this.memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: this.shared });
    this.words = new Int32Array(this.memory.buffer);
    this.pool = new Pool(this.memory, threads);
    this.arena = new Arena(this.capacity / 4, (words) => {
      if (words <= this.words.length) return;
      this.memory.grow(Math.ceil((words - this.words.length) / PAGE_WORDS));
      this.words = new Int32Array(this.memory.buffer);
    });
  }

  write(name: string, values: Values, dtype: DType): void {
    this.put(this.arena.variable(name, { size: values.length, dtype }), values);
  }

  async read(names: string[]): Promise<Values[]> {
    return names.map((name) => this.get(this.arena.variable(name)));
  }

  async compile(graph: Graph, options?: CompileOptions): Promise<Program> {
    const plan = buildPlan(graph, this.target, options?.profiled);
    const placement = new Placement(this.arena, plan, options);
    return this.load(plan, placement, await WebAssembly.compile(this.encode(plan.kernels)), options?.profiled);
  }

  /** For eager code, which cannot wait. */
  compileNow(graph: Graph): ImmediateProgram {
    const plan = buildPlan(graph, this.target);
    return this.load(plan, new Placement(this.arena, plan), new WebAssembly.Module(this.encode(plan.kernels)));
  }

  async reserve(size: number): Promise<Block> {
    return { address: this.arena.allocate(size), size };
  }

  release({ address, size }: Block): void {
    this.arena.free(address, size);
  }

  dispose(): void {
    this.pool.dispose();
  }

  private encode(kernels: Kernel[]): Uint8Array<ArrayBuffer> {
    const options = { relaxedFma: hasRelaxedFma(), halfTable: () => (this.halfTable ??= this.keep(halfTable())) };
    return encodeModule(
      kernels.map((kernel) => emitWasm(kernel, options)),
      this.shared,
    );
  }

  private load(plan: Plan, placement: Placement, module: WebAssembly.Module, profiled = false): ImmediateProgram {
    const { arena } = this;
    const segments = segmentsOf(plan);
    const launches = segments.flatMap(({ stages }) => stages.flat());
    const tableSize = launches.reduce((size, { rows }) => size + rows.length * rows[0].length, 0);
    const table = arena.allocate(tableSize);
    const slots: Slot[] = [];
    const tables = new Map(
      launches.flatMap(({ rows }) => rows.map((row) => [row, table + slots.push(...row) - row.length])),
    );
    // A profile has a job for each launch, after those of the segments.
    const work = [...segments.map(({ stages }) => stages), ...(profiled ? launches.map((launch) => [[launch]]) : [])];
    const jobs = work.map((stages) => tasksOf(stages, plan, (row) => tables.get(row)!));
    const together = work.map((stages) => stages.flat().some(({ work, rows }) => work * rows.length > TASK_WORK));
    const ownSize = aligned(plan.kernels.reduce((most, kernel) => Math.max(most, ownWords(kernel)), 0));
    const own = Array.from({ length: this.pool.threads }, () => arena.allocate(ownSize));
    const loaded = this.pool.load({ module, jobs, own: own.map((address) => 4 * address) });
    const runJob = (job: number): void => loaded.run(job, together[job]);

    let linkedTo: Block | undefined;
    let uploaded: Values[] | undefined;
    const feed = (feeds: Feeds, constants: Values[], scratch?: Block): void => {
      placement.borrowed = scratch;
      if (linkedTo !== placement.scratch) {
        slots.forEach((slot, index) => (this.words[table + index] = placement.spanOf(slot).address));
      }
      if (uploaded !== constants) {
        for (const [index, slot] of plan.constants) this.put(placement.spanOf(slot), constants[index]);
      }
      [linkedTo, uploaded] = [placement.scratch, constants];
      for (const [name, slot] of plan.feeds) this.put(placement.spanOf(slot), feeds[name]);
    };
    const fallBack = ({ node, reads, write }: FallbackItem): void => {
      const inputs = Object.keys(node.inputs).map((name, index) => [name, this.get(placement.spanOf(reads[index]))]);
      this.put(placement.spanOf(write), evaluateOp(node, Object.fromEntries(inputs), OPS));
    };
    const runNow: ImmediateProgram['runNow'] = (feeds, constants, scratch) => {
      feed(feeds, constants, scratch);
      for (const [job, { fallbacks }] of segments.entries()) {
        runJob(job);
        fallbacks.forEach(fallBack);
      }
      return plan.outputs.map((slot) => this.get(placement.spanOf(slot)));
    };
    const profiler = (items: PlanItem[]): Profiler => ({
      plan,
      items,
      clock: 'host',
      codeOf: (kernel) => ({ wgsl: emitWgsl(kernel, { shaderF16: false }), wasm: this.encode([kernel]) }),
      async time(feeds, constants) {
        feed(feeds, constants);
        let job = segments.length;
        return items.map((item) => {
          const start = performance.now();
          if (item.kind === 'kernel') runJob(job++);
          else fallBack(item);
          return performance.now() - start;
        });
      },
    });
    return {
      counts: { dispatches: launches.length, submits: segments.length, fallbackOps: fallbackOpsOf(plan) },
      scratchSize: plan.sizes.scratch,
      runNow,
      profiler: profiled ? profiler(itemsOf(segments)) : undefined,
      run: async (...given) => runNow(...given),
      dispose() {
        loaded.unload();
        placement.dispose();
        arena.free(table, tableSize);
        for (const address of own) arena.free(address, ownSize);
      },
    };
  }

  /** Gives the address at which `values` lie from now on. */
  private keep(values: Values): number {
    const address = this.arena.allocate(values.length);
    this.words.set(wordsOf(values), address);
    return address;
  }

  private put({ address }: Span, values: Values): void {
    this.words.set(wordsOf(values), address);
  }

  private get({ address, size, dtype }: Span): Values {
    return valuesOf(this.words.slice(address, address + size), dtype);
  }
}
