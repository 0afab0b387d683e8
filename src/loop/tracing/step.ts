// Traces one whole training step: every replica's pass, the reduction and the update.
import * as tf from '@tensorflow/tfjs';
import { shardsOf } from '../../distribute/shards.ts';
import { mapValues } from '../../graph/evaluate.ts';
import { errorAt } from '../../graph/origin.ts';
import type { Tracer } from '../../graph/tracer.ts';
import { globalNorm } from '../defaults.ts';
import type { Gradients } from '../hooks.ts';
import { measured, type Measured } from '../measures.ts';
import type { Symptom } from '../numerics/reports.ts';
import type { Setup } from '../setup.ts';
import type { HostBatch } from './feeds.ts';
import { inHook, tracedContext } from './forward.ts';
import { allFinite, keepOnlyIf, newWeights, type Vitals } from './guard.ts';
import { findOverflow, rescale } from './loss-scale.ts';
import { joined, total, tracePasses } from './passes.ts';
import type { Reduction } from './scalar-loss.ts';
import type { Invariant, Traced } from './traced.ts';
import { checkedGradients, traceUpdate } from './update.ts';

export interface StepResults {
  loss: tf.Scalar;
  gradNorm: tf.Scalar;
  measures: Measured[];
  finite: Record<Symptom, tf.Scalar>;
  /** In mixed precision: whether the step was skipped because the loss scale was too large. That is no fault. */
  rescaled?: tf.Scalar;
  /** For each replica that has examples, if there are several. `product` is its gradient times the sum of all. */
  replicas?: { lossSum: tf.Scalar; gradNorm: tf.Scalar; product: tf.Scalar }[];
}

export function traceStep(tracer: Tracer, setup: Setup, batch: HostBatch, reduction?: Reduction): Traced<StepResults> {
  const { hooks, model, trainLoss, optimizer, strategy } = setup;
  const context = tracedContext(tracer, setup, true);
  const shards = shardsOf(batch.examples, strategy.replicas);
  const passes = tracePasses(tracer, setup, batch, true, reduction);
  const forwards = passes.flatMap((pass) => pass.forward ?? []);
  const loss = total(passes.map(({ share }) => share));
  const assigned = [...tracer.assigned];

  // A variable may get a gradient on some replicas only.
  const reached: Gradients = Object.assign({}, ...passes.map(({ gradients }) => gradients));
  if (Object.keys(reached).length === 0) {
    throw errorAt({ hook: 'createLoss' }, 'The loss depends on no trainable variable, so there is nothing to train.');
  }
  const local = passes.map(({ gradients }) =>
    mapValues(reached, ({ shape }, name) => gradients[name] ?? tf.zeros(shape)),
  );
  const summed = (): Gradients => mapValues(reached, (_, name) => total(local.map((each) => each[name])));
  const reduced = strategy.trace(tracer, {
    shards,
    body: (replica) =>
      inHook(tracer, 'reduceGradients', () =>
        checkedGradients(
          hooks.reduceGradients({ ...context, replica, gradients: { ...local[replica.id] } }),
          'the result',
        ),
      ),
  });

  const [gradients] = reduced;
  const whole = joined(
    forwards.map(({ output, batch }) => ({ output, batch })),
    shards,
  );
  const overflow = setup.settings.precision === 'mixed' ? findOverflow(loss, Object.values(summed())) : undefined;
  const rescaled = overflow?.rescaled;
  const { updateGradients, displayGradients } = traceUpdate(
    tracer,
    setup,
    { ...context, ...whole, batchSize: batch.examples, gradients, loss, model, trainLoss, optimizer },
    rescaled,
  );
  if (overflow) rescale(tracer, overflow);

  const gradNorm = tracer.within({ hook: 'updatePre' }, () => globalNorm(displayGradients));
  const vitals: Vitals = {
    loss: [loss],
    gradients: [...Object.values(gradients), gradNorm],
    weights: newWeights(tracer),
  };
  const finite = mapValues(vitals, allFinite) as StepResults['finite'];
  if (rescaled) for (const key of ['gradients', 'weights'] as const) finite[key] = finite[key].logicalOr(rescaled);
  if (setup.settings.onNonFinite === 'skip') keepOnlyIf(tracer, tf.stack(Object.values(finite)).all());

  const watched = (sum: Gradients): StepResults['replicas'] =>
    forwards.map(({ lossSum }, replica) =>
      tracer.within({ hook: '', replica }, () => {
        const product = total(Object.entries(local[replica]).map(([name, own]) => own.mul(sum[name]).sum()));
        return { lossSum, gradNorm: globalNorm(local[replica]), product };
      }),
    );
  const invariant = (name: string, hook: string, tensors: Gradients): Invariant => ({
    name,
    hook,
    tensors: Object.keys(tensors)
      .sort()
      .map((key) => tensors[key]),
  });
  return {
    results: {
      loss,
      gradNorm,
      finite,
      rescaled,
      measures: measured(tracer),
      // Also where nobody looks at them: a shader compiler rounds otherwise when the kernels are fused otherwise.
      replicas: strategy.replicas > 1 ? watched(summed()) : undefined,
    },
    examined: { vitals, losses: forwards.map((each) => each.loss) },
    readable: {
      output: () => whole.output,
      gradients: () => gradients,
      updateGradients: () => updateGradients,
      displayGradients: () => displayGradients,
      replicas: () =>
        passes.map((pass, id) => ({
          id,
          size: shards[id].size,
          loss: pass.forward?.lossSum.div(shards[id].size) ?? tf.scalar(NaN),
          gradients: local[id],
          gradNorm: globalNorm(local[id]),
        })),
    },
    invariants: () => [
      invariant('the loss', 'createLoss', { loss }),
      ...assigned
        .sort(([a], [b]) => a.localeCompare(b))
        .map(([name, node]) => invariant(`the variable ${name}`, 'createModel', { name: tracer.tensorOf(node) })),
      invariant('the gradient', 'gradPre', summed()),
      invariant('the reduced gradient', 'reduceGradients', gradients),
      invariant("the last replica's reduced gradient", 'reduceGradients', reduced.at(-1)!),
      invariant('the gradient for the update', 'updatePre', updateGradients),
      invariant('the gradient for display', 'updatePre', displayGradients),
    ],
  };
}
