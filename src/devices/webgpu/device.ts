// Replays a plan as WGSL, in one submit.
import type { Graph } from '../../graph/graph.ts';
import type { DType, Values } from '../../graph/node.ts';
import { emitWgsl, workgroupsFor } from '../../kernels/language/wgsl-module.ts';
import { buildPlan, fallbackOpsOf } from '../../kernels/plan.ts';
import type { Target } from '../../kernels/term.ts';
import { itemsOf, Placement, segmentsOf, wordsOf, type FallbackItem, type KernelItem } from '../arena.ts';
import type { Block, CompileOptions, Device, Feeds, Profiler, Program } from '../device.ts';
import { GpuFallback } from './fallback.ts';
import { hardwareTarget } from './hardware.ts';
import { GpuMemory } from './memory.ts';
import { canUseShaderF16 } from './shader-f16.ts';
import { hasTimestamps, timeByWaiting, timeDispatches } from './stopwatch.ts';

/** On the software adapter every load is a gather, so the largest tile wins. */
const SOFTWARE: Target = { accumulators: 32, vectorLoadCost: 4, unroll: 1 };

/** The largest alignment that WebGPU may ask of a binding's offset, in words. */
const TABLE_ALIGNMENT = 64;

/** A device has only the features that it was asked for. */
const WANTED_FEATURES: GPUFeatureName[] = ['subgroups', 'shader-f16', 'timestamp-query'];

export const isSoftware = ({ info }: GPUAdapter): boolean =>
  info.isFallbackAdapter || info.architecture === 'swiftshader';

export async function openWebGpu(
  adapter: GPUAdapter,
  target = isSoftware(adapter) ? SOFTWARE : hardwareTarget(adapter.features),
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
  private readonly shaderF16: boolean;
  private readonly memory: GpuMemory;
  private readonly fallback: GpuFallback;
  private readonly layout: GPUBindGroupLayout;
  private readonly pipelines = new Map<string, Promise<GPUComputePipeline>>();
  private queue: Promise<unknown> = Promise.resolve();
  /** Once it is set, the device's memory cannot be trusted. */
  private failure?: string;

  constructor(adapter: GPUAdapter, gpu: GPUDevice, target: Target, shaderF16: boolean) {
    const { vendor, architecture, description } = adapter.info;
    this.detail = isSoftware(adapter) ? 'software adapter' : description || `${vendor} ${architecture}`.trim();
    this.target = target;
    this.shaderF16 = shaderF16;
    this.gpu = gpu;
    this.memory = new GpuMemory(gpu);
    this.capacity = 4 * this.memory.arena.most;
    this.fallback = new GpuFallback(gpu, adapter.info, this.memory);
    const types = ['storage', 'read-only-storage'] as const;
    this.layout = gpu.createBindGroupLayout({
      entries: types.map((type, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, buffer: { type } })),
    });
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
    const { gpu, memory, shaderF16 } = this;
    const plan = buildPlan(graph, this.target, options?.profiled);
    const placement = await this.inTurn(() => new Placement(memory.arena, plan, options));
    const pipelines = await Promise.all(
      plan.kernels.map((kernel) => this.pipelineFor(emitWgsl(kernel, { shaderF16 }))),
    );

    const segments = segmentsOf(plan);
    const launches = segments.flatMap(({ stages }) => stages.flat());
    const sizes = launches.map(
      ({ rows }) => Math.ceil((rows.length * rows[0].length) / TABLE_ALIGNMENT) * TABLE_ALIGNMENT,
    );
    const tableSize = sizes.reduce((total, size) => total + size, 0);
    const table = gpu.createBuffer({ size: 4 * tableSize, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST });
    const bindings = new Map<KernelItem, GPUBindGroup>();
    let linkedTo: { scratch: Block; buffer: GPUBuffer } | undefined;
    let uploaded: Values[] | undefined;

    const link = (): void => {
      linkedTo = { scratch: placement.scratch, buffer: memory.buffer };
      let offset = 0;
      for (const [index, launch] of launches.entries()) {
        const addresses = launch.rows.flat().map((slot) => placement.spanOf(slot).address);
        gpu.queue.writeBuffer(table, offset, Uint32Array.from(addresses));
        const resources = [{ buffer: memory.buffer }, { buffer: table, offset, size: 4 * sizes[index] }];
        const entries = resources.map((resource, binding) => ({ binding, resource }));
        bindings.set(launch, gpu.createBindGroup({ layout: this.layout, entries }));
        offset += 4 * sizes[index];
      }
    };

    const dispatch = (launch: KernelItem, pass: GPUComputePassEncoder): void => {
      pass.setPipeline(pipelines[launch.kernel]);
      pass.setBindGroup(0, bindings.get(launch)!);
      pass.dispatchWorkgroups(...workgroupsFor(plan.kernels[launch.kernel]), launch.rows.length);
    };
    const encode = (stages: KernelItem[][]): GPUCommandEncoder => {
      const encoder = gpu.createCommandEncoder();
      const pass = encoder.beginComputePass();
      for (const launch of stages.flat()) dispatch(launch, pass);
      pass.end();
      return encoder;
    };
    const spanOf = placement.spanOf.bind(placement);
    const fallBack = ({ node, reads, write }: FallbackItem): Promise<void> =>
      this.fallback.run(node, reads.map(spanOf), spanOf(write));

    const spareFeeds: Int32Array[] = [];
    const pack = (feeds: Feeds): Int32Array => {
      const packed = spareFeeds.pop() ?? new Int32Array(plan.sizes.feeds);
      for (const [name, { offset }] of plan.feeds) packed.set(wordsOf(feeds[name]), offset);
      return packed;
    };
    const feed = (packed: Int32Array, constants: Values[]): void => {
      if (linkedTo?.scratch !== placement.scratch || linkedTo.buffer !== memory.buffer) link();
      if (uploaded !== constants) {
        for (const [index, slot] of plan.constants) memory.put(spanOf(slot).address, constants[index]);
      }
      uploaded = constants;
      memory.put(placement.feeds, packed);
    };

    const replay = async (packed: Int32Array, constants: Values[]): Promise<{ values: Promise<Values[]> }> => {
      feed(packed, constants);
      for (const { stages, fallbacks } of segments.slice(0, -1)) {
        gpu.queue.submit([encode(stages).finish()]);
        for (const item of fallbacks) await fallBack(item);
      }
      return { values: memory.submitAndRead(encode(segments.at(-1)!.stages), plan.outputs.map(spanOf)) };
    };

    const time = async (packed: Int32Array, constants: Values[]): Promise<number[]> => {
      feed(packed, constants);
      const times: number[][] = [];
      for (const { stages, fallbacks } of segments) {
        times.push(
          await timeDispatches(
            gpu,
            stages.flat().map((launch) => (pass) => dispatch(launch, pass)),
          ),
        );
        for (const item of fallbacks) times.push([await timeByWaiting(gpu, () => fallBack(item))]);
      }
      return times.flat();
    };
    const profiler = (): Profiler => ({
      plan,
      items: itemsOf(segments),
      clock: hasTimestamps(gpu) ? 'timestamps' : 'waits',
      codeOf: (kernel) => ({ wgsl: emitWgsl(kernel, { shaderF16 }) }),
      time: (feeds, constants) => this.unlessLost(this.inTurn(time.bind(null, pack(feeds), constants))),
    });

    return {
      counts: { dispatches: launches.length, submits: segments.length, fallbackOps: fallbackOpsOf(plan) },
      scratchSize: plan.sizes.scratch,
      profiler: options?.profiled ? profiler() : undefined,
      run: async (feeds, constants, scratch) => {
        const packed = pack(feeds);
        const { values } = await this.inTurn(() => ((placement.borrowed = scratch), replay(packed, constants)));
        spareFeeds.push(packed);
        return this.unlessLost(values);
      },
      dispose: () => void this.queue.then(() => (placement.dispose(), table.destroy())),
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

  private pipelineFor(code: string): Promise<GPUComputePipeline> {
    if (!this.pipelines.has(code)) {
      const layout = this.gpu.createPipelineLayout({ bindGroupLayouts: [this.layout] });
      const compute = { module: this.gpu.createShaderModule({ code }), entryPoint: 'main' };
      this.pipelines.set(code, this.gpu.createComputePipelineAsync({ layout, compute }));
    }
    return this.pipelines.get(code)!;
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
