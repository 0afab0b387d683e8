// Traces what runs without training: one validation batch, and a prediction.
import type * as tf from '@tensorflow/tfjs';
import { shardsOf } from '../../distribute/shards.ts';
import type { Tracer } from '../../graph/tracer.ts';
import { callbackHooks } from '../callback-hooks.ts';
import type { Judgement } from '../judge.ts';
import { measured, type Measured } from '../measures.ts';
import type { Setup } from '../setup.ts';
import { feedShard } from './feeds.ts';
import { inHook, throughModel, tracedContext } from './forward.ts';
import { joined, total, tracePasses } from './passes.ts';
import type { TraceBatch } from './traced.ts';

export interface ValidationResults {
  lossSum: tf.Scalar;
  measures: Measured[];
  /** Where each example has one prediction. */
  judgement?: Judgement;
}

/** These graphs store no variable, so what the hooks assign lasts for the one pass. */
export function beforeEvaluation(tracer: Tracer, setup: Setup): void {
  const context = { ...tracedContext(tracer, setup, false), model: setup.model };
  for (const hook of callbackHooks(setup.hooks, 'beforeEvaluation'))
    inHook(tracer, 'beforeEvaluation', () => hook(context) ?? null);
}

export const traceValidation: TraceBatch<ValidationResults> = (tracer, setup, batch, reduction) => {
  beforeEvaluation(tracer, setup);
  const forwards = tracePasses(tracer, setup, batch, false, reduction).flatMap((pass) => pass.forward ?? []);
  const judgements = forwards.map(({ judgement }) => judgement);
  const lossSum = total(forwards.map((each) => each.lossSum));
  return {
    results: {
      lossSum,
      measures: measured(tracer),
      judgement:
        judgements[0]?.predicted.rank === 1
          ? joined(judgements, shardsOf(batch.examples, setup.strategy.replicas))
          : undefined,
    },
    invariants: () => [{ name: 'the validation loss', hook: 'createLoss', tensors: [lossSum.div(batch.examples)] }],
  };
};

export const tracePrediction: TraceBatch<unknown> = (tracer, setup, batch) => {
  beforeEvaluation(tracer, setup);
  const shards = shardsOf(batch.examples, setup.strategy.replicas);
  const outputs = setup.strategy.trace(tracer, {
    shards,
    idle: () => undefined,
    body: (replica, rows) =>
      throughModel(tracer, setup, replica, feedShard(tracer, batch, replica.id, rows), false).output,
  });
  // One example's output is not copied, so `logitsOf` still knows it.
  return { results: batch.examples === 1 ? outputs[0] : joined(outputs.slice(0, batch.examples), shards) };
};
