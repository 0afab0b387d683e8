// Times a peer in a worker, which is where Lockstep runs too.
import type { Case, Length, Timing } from '../cases.ts';

/** The peers that the studio's page has too. */
export const PEER_WORKERS: Partial<Record<Case['library'], () => Worker>> = {
  'jax-js': () => new Worker(new URL('./jax.ts', import.meta.url), { type: 'module' }),
  bare: () => new Worker(new URL('./bare.ts', import.meta.url), { type: 'module' }),
};

/** Ends the worker afterwards. */
export function timePeer(worker: Worker, job: Case, length: Length, signal?: AbortSignal): Promise<Timing> {
  return new Promise<Timing>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<Timing>) => resolve(data);
    worker.onerror = (event) => {
      event.preventDefault();
      reject(new Error(event.message || "The peer's worker did not load."));
    };
    signal?.addEventListener('abort', () => reject(signal.reason));
    worker.postMessage([job, length]);
  }).finally(() => worker.terminate());
}
