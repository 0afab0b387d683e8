// Times the dispatches of a profiled step, each in a pass of its own.
import type { Dispatch } from './dispatches.ts';

/** A query set holds at most 4,096 timestamps, and a pass takes two. */
const MOST_PASSES = 2048;

export const hasTimestamps = (gpu: GPUDevice): boolean => gpu.features.has('timestamp-query');

/** The wall time of `work` on an idle device, less what it takes to hear from an idle device. It may be below 0. */
export async function timeByWaiting(gpu: GPUDevice, work: () => unknown): Promise<number> {
  async function roundTrip(task: () => unknown): Promise<number> {
    const start = performance.now();
    await task();
    gpu.queue.submit([gpu.createCommandEncoder().finish()]);
    await gpu.queue.onSubmittedWorkDone();
    return performance.now() - start;
  }
  await gpu.queue.onSubmittedWorkDone();
  const idle = await roundTrip(() => {});
  return (await roundTrip(work)) - idle;
}

function encodePass(encoder: GPUCommandEncoder, dispatch: Dispatch, descriptor?: GPUComputePassDescriptor): void {
  const pass = encoder.beginComputePass(descriptor);
  dispatch(pass);
  pass.end();
}

async function timeByTimestamps(gpu: GPUDevice, dispatches: Dispatch[]): Promise<number[]> {
  const count = 2 * dispatches.length;
  const querySet = gpu.createQuerySet({ type: 'timestamp', count });
  const resolved = gpu.createBuffer({ size: 8 * count, usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC });
  const staging = gpu.createBuffer({ size: 8 * count, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  const encoder = gpu.createCommandEncoder();
  for (const [index, dispatch] of dispatches.entries()) {
    const timestampWrites = { querySet, beginningOfPassWriteIndex: 2 * index, endOfPassWriteIndex: 2 * index + 1 };
    encodePass(encoder, dispatch, { timestampWrites });
  }
  encoder.resolveQuerySet(querySet, 0, count, resolved, 0);
  encoder.copyBufferToBuffer(resolved, 0, staging, 0, 8 * count);
  gpu.queue.submit([encoder.finish()]);
  await staging.mapAsync(GPUMapMode.READ);
  const nanoseconds = new BigInt64Array(staging.getMappedRange().slice(0));
  for (const resource of [querySet, resolved, staging]) resource.destroy();
  // A GPU may reset its counter between two timestamps.
  return dispatches.map((_, index) => Math.max(0, Number(nanoseconds[2 * index + 1] - nanoseconds[2 * index]) / 1e6));
}

/** Runs the dispatches in order, and gives the milliseconds of each. */
export async function timeDispatches(gpu: GPUDevice, dispatches: Dispatch[]): Promise<number[]> {
  const times: number[] = [];
  while (times.length < dispatches.length) {
    const next = dispatches.slice(times.length, times.length + MOST_PASSES);
    const submitFirst = (): void => {
      const encoder = gpu.createCommandEncoder();
      encodePass(encoder, next[0]);
      gpu.queue.submit([encoder.finish()]);
    };
    times.push(...(hasTimestamps(gpu) ? await timeByTimestamps(gpu, next) : [await timeByWaiting(gpu, submitFirst)]));
  }
  return times;
}
