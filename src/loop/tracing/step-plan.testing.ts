// The plan of a hook file's training step on `cpu`, for a batch of Fashion-MNIST's form. The benchmark uses it too.
import * as tf from '@tensorflow/tfjs';
import { TARGET } from '../../devices/cpu/device.ts';
import { buildGraph } from '../../graph/graph.ts';
import { tensorsIn } from '../../graph/nest.ts';
import { buildPlan } from '../../kernels/plan.ts';
import { loadHookFile } from '../../worker/hook-file.ts';
import { resolveSettings } from '../check-hooks.ts';
import { Control } from '../control.ts';
import { resetEngine, setUp } from '../setup.ts';
import { toHost } from './feeds.ts';
import { traceHooks } from './forward.ts';
import { traceStep } from './step.ts';

export async function planOfStep(source, overrides) {
  await resetEngine();
  const hooks = await loadHookFile(source);
  const settings = resolveSettings(hooks.settings, overrides);
  const dataset = { inputShape: [28, 28, 1], classes: [...'0123456789'], train: { size: 60_000 } };
  const setup = await setUp({ ...hooks, createDataset: () => dataset }, settings, new Control());
  const { batchSize } = settings;
  const batch = await toHost([tf.zeros([batchSize, ...dataset.inputShape]), tf.zeros([batchSize], 'int32')]);
  const graph = traceHooks(setup, (tracer) => {
    const results = tensorsIn(traceStep(tracer, setup, batch).results);
    return buildGraph(
      results.map((tensor) => tracer.nodeOf(tensor)),
      tracer.assigned,
    );
  });
  return buildPlan(graph, TARGET);
}
