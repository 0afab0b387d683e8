// The one storage buffer that holds all tensors, and the ways in and out of it.
import { MOST_BYTES } from '../../graph/capacity.ts';
import type { Values } from '../../graph/node.ts';
import { Arena, valuesOf, wordsOf, type Span } from '../arena.ts';

/** Staging buffers up to this size are kept, for they carry the metrics of every step. */
const REUSED_BYTES = 1 << 16;

export class GpuMemory {
  readonly arena: Arena;
  /** Growth replaces it. */
  buffer: GPUBuffer;
  private readonly gpu: GPUDevice;
  private readonly spare: GPUBuffer[] = [];

  constructor(gpu: GPUDevice) {
    this.gpu = gpu;
    this.buffer = this.create(1 << 20);
    // Kernels index words with signed 32-bit integers.
    const most = Math.min(gpu.limits.maxStorageBufferBindingSize, gpu.limits.maxBufferSize, MOST_BYTES);
    this.arena = new Arena(Math.floor(most / 64) * 16, (words) => {
      if (4 * words > this.buffer.size) this.grow(Math.min(Math.floor(most / 4), Math.ceil(words * 1.25)) * 4);
    });
  }

  put(address: number, values: Values): void {
    if (values.length > 0)
      this.gpu.queue.writeBuffer(this.buffer, 4 * address, wordsOf(values) as Int32Array<ArrayBuffer>);
  }

  /** Submits `encoder` with copies of `spans` at its end, and gives their values when the device has got there. */
  async submitAndRead(encoder: GPUCommandEncoder, spans: Span[]): Promise<Values[]> {
    const bytes = 4 * spans.reduce((words, { size }) => words + size, 0);
    const reused = bytes <= REUSED_BYTES;
    const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
    const staging =
      (reused && this.spare.pop()) || this.gpu.createBuffer({ size: Math.max(bytes, REUSED_BYTES), usage });
    let end = 0;
    const starts = spans.map(({ address, size }) => {
      encoder.copyBufferToBuffer(this.buffer, 4 * address, staging, 4 * end, 4 * size);
      return (end += size) - size;
    });
    this.gpu.queue.submit([encoder.finish()]);

    await staging.mapAsync(GPUMapMode.READ, 0, bytes);
    const words = new Int32Array(staging.getMappedRange(0, bytes));
    const results = spans.map(({ size, dtype }, i) => valuesOf(words.slice(starts[i], starts[i] + size), dtype));
    staging.unmap();
    if (reused) this.spare.push(staging);
    else staging.destroy();
    return results;
  }

  private create(size: number): GPUBuffer {
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    return this.gpu.createBuffer({ size, usage });
  }

  private grow(size: number): void {
    const old = this.buffer;
    this.buffer = this.create(size);
    const encoder = this.gpu.createCommandEncoder();
    encoder.copyBufferToBuffer(old, 0, this.buffer, 0, old.size);
    this.gpu.queue.submit([encoder.finish()]);
    old.destroy();
  }
}
