// The pipelines of a program, and the tables that tell them where their tensors lie.
import type { Kernel } from '../../kernels/language/ir.ts';
import { emitPack, gridOfPack, tableOfPack, type PackOptions } from '../../kernels/language/wgsl-pack.ts';
import type { Slot } from '../../kernels/plan.ts';
import type { KernelItem } from '../arena.ts';

/** The largest alignment that WebGPU may ask of a binding's offset, in bytes. */
const TABLE_ALIGNMENT = 256;

export type Dispatch = (pass: GPUComputePassEncoder) => void;

export interface Dispatches {
  /** One for each pack. They can be encoded after `link`. */
  list: Dispatch[];
  link(memory: GPUBuffer, addressOf: (slot: Slot) => number): void;
  dispose(): void;
}

export class Pipelines {
  readonly options: PackOptions;
  private readonly gpu: GPUDevice;
  private readonly layout: GPUBindGroupLayout;
  private readonly byCode = new Map<string, Promise<GPUComputePipeline>>();

  constructor(gpu: GPUDevice, options: PackOptions) {
    this.gpu = gpu;
    this.options = options;
    const types = ['storage', 'read-only-storage'] as const;
    this.layout = gpu.createBindGroupLayout({
      entries: types.map((type, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, buffer: { type } })),
    });
  }

  async dispatchesOf(packs: KernelItem[][], kernels: Kernel[]): Promise<Dispatches> {
    const { gpu, layout, options } = this;
    const kernelsOf = (pack: KernelItem[]): Kernel[] => pack.map(({ kernel }) => kernels[kernel]);
    const compiling = new Map<string, Promise<GPUComputePipeline>>();
    const pipelines = await Promise.all(
      packs.map((pack) => {
        const key = pack.map(({ kernel }) => kernel).join();
        if (!compiling.has(key)) compiling.set(key, this.pipelineFor(emitPack(kernelsOf(pack), options)));
        return compiling.get(key)!;
      }),
    );

    const tablesFor = (addressOf: (slot: Slot) => number): Uint32Array<ArrayBuffer>[] =>
      packs.map((pack) => tableOfPack(pack.map(({ rows }) => rows.map((row) => row.map(addressOf)))));
    let size = 0;
    const places = tablesFor(() => 0).map(({ byteLength }) => {
      const offset = size;
      size += Math.ceil(byteLength / TABLE_ALIGNMENT) * TABLE_ALIGNMENT;
      return { offset, size: byteLength };
    });
    const buffer = gpu.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST });
    let bindings: GPUBindGroup[] = [];
    let boundTo: GPUBuffer | undefined;

    return {
      list: packs.map((pack, index) => {
        const launches = pack.map(({ rows }) => rows.length);
        const [x, y] = gridOfPack(kernelsOf(pack), launches, options);
        return (pass) => {
          pass.setPipeline(pipelines[index]);
          pass.setBindGroup(0, bindings[index]);
          pass.dispatchWorkgroups(x, y);
        };
      }),
      link(memory, addressOf) {
        const words = new Uint32Array(size / 4);
        for (const [index, table] of tablesFor(addressOf).entries()) words.set(table, places[index].offset / 4);
        gpu.queue.writeBuffer(buffer, 0, words);
        if (boundTo === memory) return;
        boundTo = memory;
        bindings = places.map((place) => {
          const entries = [{ buffer: memory }, { buffer, ...place }].map((resource, binding) => ({
            binding,
            resource,
          }));
          return gpu.createBindGroup({ layout, entries });
        });
      },
      dispose: () => buffer.destroy(),
    };
  }

  private pipelineFor(code: string): Promise<GPUComputePipeline> {
    if (!this.byCode.has(code)) {
      const layout = this.gpu.createPipelineLayout({ bindGroupLayouts: [this.layout] });
      const compute = { module: this.gpu.createShaderModule({ code }), entryPoint: 'main' };
      this.byCode.set(code, this.gpu.createComputePipelineAsync({ layout, compute }));
    }
    return this.byCode.get(code)!;
  }
}
