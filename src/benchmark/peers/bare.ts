// The worker of the bare kernels: matmul written for its own sake, with no library around it. They show what a device
// can do, so that a slow matmul in every library does not pass for its limit.
import { productsOf } from '../cases.ts';
import { TILE_ROWS } from './bare-wasm.ts';
import type { Share } from './bare-thread.ts';
import { multiplyOnGpu } from './bare-wgsl.ts';
import { serve, type Peer } from './timing.ts';

/** A row of a product depends on one row of the product before, so the threads never wait for each other. */
function multiplyOnThreads(size: number): Peer {
  const strips = size / TILE_ROWS;
  const count = Math.min(navigator.hardwareConcurrency, strips);
  const threads = Array.from(
    { length: count },
    () => new Worker(new URL('./bare-thread.ts', import.meta.url), { type: 'module' }),
  );
  const stripsBefore = (thread: number): number => Math.floor((thread * strips) / count);
  const ask = (thread: Worker, at: number, steps: number): Promise<number> =>
    new Promise((resolve, reject) => {
      thread.onmessage = ({ data }) => resolve(data);
      thread.onerror = ({ message }) => reject(new Error(message));
      const rows = TILE_ROWS * (stripsBefore(at + 1) - stripsBefore(at));
      thread.postMessage({ size, rows, steps, products: productsOf(size) } satisfies Share);
    });
  return {
    parameters: 0,
    async train(steps) {
      const sums = await Promise.all(threads.map((thread, at) => ask(thread, at, steps)));
      return sums.reduce((total, sum) => total + sum) / size;
    },
  };
}

serve(async ({ device, size }) => (device === 'cpu' ? multiplyOnThreads(size!) : multiplyOnGpu(size!)));
