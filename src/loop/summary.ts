import * as tf from '@tensorflow/tfjs';
import { sha256 } from '../ingest/sha256.ts';
import type { Summary } from './events.ts';
import type { Run } from './run.ts';
import { modelVariables } from './slots.ts';

export const countParameters = (): number => tf.util.sum(modelVariables().map(({ size }) => size));

/** The SHA-256 of the bytes of all variables but the slots, in the order of their names. */
async function hashWeights(run: Run): Promise<string> {
  const values = await run.variables.pull();
  const names = modelVariables().map(({ name }) => name);
  const bytes = await new Blob(names.sort().map((name) => values.get(name) as Int32Array<ArrayBuffer>)).arrayBuffer();
  return sha256(new Uint8Array(bytes));
}

export async function summarise(run: Run): Promise<Summary> {
  const counts = run.training.firstCounts;
  return {
    steps: run.step,
    device: run.device.name,
    msPerStep: run.clock.msPerStep,
    firstStepMs: run.clock.firstStepMs,
    dispatchesPerStep: counts?.dispatches ?? 0,
    submitsPerStep: counts?.submits ?? 0,
    fallbackOps: [...run.fallbackOps],
    weightsSha256: await hashWeights(run),
  };
}
