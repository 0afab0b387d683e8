// Replays a plan as WGSL, in one submit.
import type { Graph } from '../../graph/graph.ts';
import type { DType, Values } from '../../graph/node.ts';
import { emitWgsl } from '../../kernels/language/wgsl-module.ts';
import { packKindOf } from '../../kernels/language/wgsl-pack.ts';
import { buildPlan, fallbackOpsOf } from '../../kernels/plan.ts';
import type { Target } from '../../kernels/term.ts';
import { itemsOf, Placement, segmentsOf, wordsOf, type FallbackItem } from '../arena.ts';
import type { Block, CompileOptions, Device, Feeds, Profiler, Program } from '../device.ts';
import { Pipelines, type Dispatch } from './dispatches.ts';
import { GpuFallback } from './fallback.ts';
import { GpuMemory } from './memory.ts';
import { packed } from './packing.ts';
import { canUseShaderF16 } from './shader-f16.ts';
import { hasTimestamps, timeByWaiting, timeDispatches } from './stopwatch.ts';
import { hardwareTarget } from './hardware.ts';
import { softwareTarget } from './software.ts';

/** A device has only the features that it was asked for. */
const WANTED_FEATURES: GPUFeatureName[] = ['subgroups', 'shader-f16', 'timestamp-query'];

export const isSoftware = ({ info }: GPUAdapter): boolean =>
  info.isFallbackAdapter || info.architecture === 'swiftshader';

export async function openWebGpu(
  adapter: GPUAdapter,
  target = isSoftware(adapter) ? softwareTarget(adapter.features) : hardwareTarget(adapter.features),
): Promise<Device> {
  const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
  const requiredFeatures = WANTED_FEATURES.filter((feature) => adapter.features.has(feature));
  const requiredLimits = { maxStorageBufferBindingSize, maxBufferSize };
  const gpu = await adapter.requestDevice({ requiredFeatures, requiredLimits });
  return new WebGpuDevice(adapter, gpu, target, await canUseShaderF16(gpu));
}

class WebGpuDevice implements Device {
  readonly name = 'webgpu';
  readonly detail: string;
  readonly capacity: number;
  readonly target: Target;
  private readonly gpu: GPUDevice;
  private readonly memory: GpuMemory;
  private readonly fallback: GpuFallback;
  private readonly pipelines: Pipelines;
  private queue: Promise<unknown> = Promise.resolve();
  /** Once it is set, the device's memory cannot be trusted. */
  private failure?: string;

  constructor(adapter: GPUAdapter, gpu: GPUDevice, target: Target, shaderF16: boolean) {
    const { vendor, architecture, description } = adapter.info;
    this.detail = isSoftware(adapter) ? 'software adapter' : description || `${vendor} ${architecture}`.trim();
    this.target = target;
    this.gpu = gpu;
    this.memory = new GpuMemory(gpu);
    this.capacity = 4 * this.memory.arena.most;
    this.fallback = new GpuFallback(gpu, adapter.info, this.memory);
    this.pipelines = new Pipelines(gpu, { shaderF16, loops: !target.gpu });
    void gpu.lost.then(({ message }) => (this.failure ??= `The GPU device was lost: ${message}`));
  }

  write(name: string, values: Values, dtype: DType): void {
    const copy = values.slice();
    const put = (): void =>
      this.memory.put(this.memory.arena.variable(name, { size: copy.length, dtype }).address, copy);
    this.inTurn(put).catch((error: Error) => (this.failure ??= error.message));
  }

  async read(names: string[]): Promise<Values[]> {
    const { values } = await this.inTurn(() => {
      const spans = names.map((name) => this.memory.arena.variable(name));
      return { values: this.memory.submitAndRead(this.gpu.createCommandEncoder(), spans) };
    });
    return this.unlessLost(values);
  }

  async compile(graph: Graph, options?: CompileOptions): Promise<Program> {
    const { gpu, memory, pipelines } = this;
    const plan = buildPlan(graph, this.target, options?.profiled);
    const placement = await this.inTurn(() => new Placement(memory.arena, plan, options));
    const segments = segmentsOf(plan);
    const stages = segments.flatMap((segment) => segment.stages);
    const packs = packed(stages, plan.kernels, (kernel) => packKindOf(kernel, pipelines.options));
    // A profile times each launch in a dispatch of its own.
    const alone = options?.profiled ? stages.flat().map((launch) => [launch]) : [];
    const dispatches = await pipelines.dispatchesOf([...packs.flat(), ...alone], plan.kernels);
    const left = [...dispatches.list];
    const ofSegments = segments.map((each) => left.splice(0, packs.splice(0, each.stages.length).flat().length));
    const toTime = segments.map((each) => left.splice(0, each.stages.flat().length));
    let linkedTo: { scratch: Block; buffer: GPUBuffer } | undefined;
    let uploaded: Values[] | undefined;

    const encode = (list: Dispatch[]): GPUCommandEncoder => {
      const encoder = gpu.createCommandEncoder();
      const pass = encoder.beginComputePass();
      for (const dispatch of list) dispatch(pass);
      pass.end();
      return encoder;
    };
    const spanOf = placement.spanOf.bind(placement);
    const fallBack = ({ node, reads, write }: FallbackItem): Promise<void> =>
      this.fallback.run(node, reads.map(spanOf), spanOf(write));

    const spareFeeds: Int32Array[] = [];
    const pack = (feeds: Feeds): Int32Array => {
      const words = spareFeeds.pop() ?? new Int32Array(plan.sizes.feeds);
      for (const [name, { offset }] of plan.feeds) words.set(wordsOf(feeds[name]), offset);
      return words;
    };
    const feed = (words: Int32Array, constants: Values[]): void => {
      if (linkedTo?.scratch !== placement.scratch || linkedTo.buffer !== memory.buffer) {
        linkedTo = { scratch: placement.scratch, buffer: memory.buffer };
        dispatches.link(memory.buffer, (slot) => spanOf(slot).address);
      }
      if (uploaded !== constants) {
        for (const [index, slot] of plan.constants) memory.put(spanOf(slot).address, constants[index]);
      }
      uploaded = constants;
      memory.put(placement.feeds, words);
    };

    const replay = async (words: Int32Array, constants: Values[]): Promise<{ values: Promise<Values[]> }> => {
      feed(words, constants);
      for (const [index, { fallbacks }] of segments.slice(0, -1).entries()) {
        gpu.queue.submit([encode(ofSegments[index]).finish()]);
        for (const item of fallbacks) await fallBack(item);
      }
      return { values: memory.submitAndRead(encode(ofSegments.at(-1)!), plan.outputs.map(spanOf)) };
    };

    const time = async (words: Int32Array, constants: Values[]): Promise<number[]> => {
      feed(words, constants);
      const times: number[][] = [];
      for (const [index, { fallbacks }] of segments.entries()) {
        times.push(await timeDispatches(gpu, toTime[index]));
        for (const item of fallbacks) times.push([await timeByWaiting(gpu, () => fallBack(item))]);
      }
      return times.flat();
    };
    const profiler = (): Profiler => ({
      plan,
      items: itemsOf(segments),
      clock: hasTimestamps(gpu) ? 'timestamps' : 'waits',
      codeOf: (kernel) => ({ wgsl: emitWgsl(kernel, pipelines.options) }),
      time: (feeds, constants) => this.unlessLost(this.inTurn(time.bind(null, pack(feeds), constants))),
    });

    return {
      counts: { dispatches: ofSegments.flat().length, submits: segments.length, fallbackOps: fallbackOpsOf(plan) },
      scratchSize: plan.sizes.scratch,
      profiler: options?.profiled ? profiler() : undefined,
      run: async (feeds, constants, scratch) => {
        const words = pack(feeds);
        const { values } = await this.inTurn(() => ((placement.borrowed = scratch), replay(words, constants)));
        spareFeeds.push(words);
        return this.unlessLost(values);
      },
      dispose: () => void this.queue.then(() => (placement.dispose(), dispatches.dispose())),
    };
  }

  reserve(size: number): Promise<Block> {
    return this.inTurn(() => ({ address: this.memory.arena.allocate(size), size }));
  }

  release({ address, size }: Block): void {
    void this.queue.then(() => this.memory.arena.free(address, size));
  }

  dispose(): void {
    this.gpu.destroy();
  }

  /** Work may fail before the loss is announced. */
  isLost(): Promise<boolean> {
    return Promise.race([
      this.gpu.lost.then(() => true),
      new Promise<boolean>((resolve) => setTimeout(resolve, 200, false)),
    ]);
  }

  /** A readback fails in words of its own when the device is lost. */
  private async unlessLost<T>(reading: Promise<T>): Promise<T> {
    try {
      return await reading;
    } catch (error) {
      await this.isLost();
      throw this.failure ? new Error(this.failure) : error;
    }
  }

  /**
   * Runs `work` after all that was asked for earlier has been submitted, which a fallback can delay. WebGPU answers an
   * error with zeros, so the result waits for its verdict. The next turn does not.
   */
  private async inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const { gpu } = this;
    let verdicts: Promise<GPUError | null>[] = [];
    const turn = this.queue.then(async () => {
      if (this.failure) throw new Error(this.failure);
      gpu.pushErrorScope('out-of-memory');
      gpu.pushErrorScope('validation');
      try {
        return await work();
      } finally {
        verdicts = [gpu.popErrorScope(), gpu.popErrorScope()];
      }
    });
    this.queue = turn.catch(() => {});
    const result = await turn;
    const error = (await Promise.all(verdicts)).findLast(Boolean);
    if (error) throw new Error(`WebGPU reports an error: ${error.message}`);
    return result;
  }
}
