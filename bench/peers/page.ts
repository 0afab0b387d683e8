// The page through which `npm run bench` reaches the peers' workers.
import type { Case, Length, Timing } from '../../src/benchmark/cases.ts';
import { askMachine } from '../../src/benchmark/machine.ts';
import { PEER_WORKERS, timePeer } from '../../src/benchmark/peers/client.ts';

declare global {
  interface Window {
    timePeer(job: Case, length: Length): Promise<Timing>;
    askMachine: typeof askMachine;
  }
}

const startTfjs = (): Worker => new Worker(new URL('./tfjs.ts', import.meta.url), { type: 'module' });

window.timePeer = (job, length) => timePeer((PEER_WORKERS[job.library] ?? startTfjs)(), job, length);
window.askMachine = askMachine;
