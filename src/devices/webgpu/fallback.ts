// Runs an op that has no kernel of ours on the stock TensorFlow.js WebGPU backend, which shares our GPU device.
import * as tf from '@tensorflow/tfjs';
import { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
import { callKernel, evaluateOp } from '../../graph/evaluate.ts';
import type { Node } from '../../graph/node.ts';
import { OPS } from '../../kernels/ops/registry.ts';
import type { Span } from '../arena.ts';
import type { GpuMemory } from './memory.ts';

let registered = false;

export class GpuFallback {
  private readonly gpu: GPUDevice;
  private readonly memory: GpuMemory;
  private readonly backend: WebGPUBackend;

  constructor(gpu: GPUDevice, info: GPUAdapterInfo, memory: GpuMemory) {
    this.gpu = gpu;
    this.memory = memory;
    this.backend = new WebGPUBackend(gpu, info);
    // Eager code that asks for the `webgpu` backend gets that of the first device, for as long as it lasts.
    if (registered) return;
    registered = true;
    void gpu.lost.then(() => (registered = false));
    if (tf.findBackendFactory('webgpu')) tf.removeBackend('webgpu');
    tf.registerBackend('webgpu', () => this.backend, 0);
  }

  /** Where that backend lacks the op too, the values go to the host and back, and the step waits for them. */
  async run(node: Node, reads: Span[], write: Span): Promise<void> {
    const kernel = tf.getKernel(node.op, 'webgpu');
    if (kernel && reads.every(({ size }) => size > 0)) return this.runOnGpu(kernel, node, reads, write);
    const values = await this.memory.submitAndRead(this.gpu.createCommandEncoder(), reads);
    const inputs = Object.fromEntries(Object.keys(node.inputs).map((name, index) => [name, values[index]]));
    this.memory.put(write.address, evaluateOp(node, inputs, OPS));
  }

  private runOnGpu(kernel: tf.KernelConfig, node: Node, reads: Span[], write: Span): void {
    const { backend } = this;
    const bufferOf = ({ dataId }: tf.TensorInfo): GPUBuffer => {
      backend.uploadToGPU(dataId);
      return backend.tensorMap.get(dataId).resource as GPUBuffer;
    };
    const inputs = Object.entries(node.inputs).map(([name, { shape, dtype }], index) => {
      const tensor = backend.makeTensorInfo(shape, dtype);
      this.copy(this.memory.buffer, reads[index].address, bufferOf(tensor), 0, reads[index].size);
      return [name, tensor] as const;
    });
    const results = callKernel(kernel, backend, Object.fromEntries(inputs), node.attrs);
    const result = bufferOf(results[node.result ?? 0]);
    backend.endComputePassEncoder();
    backend.ensureCommandEncoderReady();
    backend.submitQueue();
    this.copy(result, 0, this.memory.buffer, write.address, write.size);
    for (const { dataId } of [...results, ...inputs.map(([, tensor]) => tensor)]) backend.disposeData(dataId);
  }

  private copy(from: GPUBuffer, source: number, to: GPUBuffer, target: number, size: number): void {
    const encoder = this.gpu.createCommandEncoder();
    encoder.copyBufferToBuffer(from, 4 * source, to, 4 * target, 4 * size);
    this.gpu.queue.submit([encoder.finish()]);
  }
}
