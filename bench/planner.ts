// Traces and plans a step in Node. Tracing needs the patched TensorFlow.js, which Vite supplies.
import { fileURLToPath } from 'node:url';
import { createServer } from 'vite';
import type { Plan } from '../src/kernels/plan.ts';
import type { Settings } from '../src/worker/protocol.ts';

type Planner = (source: string, overrides: Partial<Settings>) => Promise<Plan>;

export async function withPlanner<T>(work: (planOfStep: Planner) => Promise<T>): Promise<T> {
  const vite = await createServer({
    root: fileURLToPath(new URL('..', import.meta.url)),
    logLevel: 'error',
    server: { middlewareMode: true, ws: false, watch: null },
    optimizeDeps: { noDiscovery: true },
  });
  try {
    return await work((await vite.ssrLoadModule('/src/loop/tracing/step-plan.testing.ts')).planOfStep);
  } finally {
    await vite.close();
  }
}
