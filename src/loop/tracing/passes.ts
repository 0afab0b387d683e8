// Traces each replica's pass over its shard: forward in validation, forward and backward in training.
import * as tf from '@tensorflow/tfjs';
import { replicaInTrace } from '../../distribute/replicate.ts';
import { shardsOf, type Shard } from '../../distribute/shards.ts';
import { mapTensors, tensorsIn } from '../../graph/nest.ts';
import type { Tracer } from '../../graph/tracer.ts';
import { partOf } from '../defaults.ts';
import type { Gradients } from '../hooks.ts';
import { accuracyOf, judge, type Judgement } from '../judge.ts';
import { measureAll } from '../measures.ts';
import type { Setup } from '../setup.ts';
import { autocast } from './autocast.ts';
import { feedShard, type HostBatch } from './feeds.ts';
import { forward, inHook, type Forward } from './forward.ts';
import { lossScale } from './loss-scale.ts';
import { lossSum, type Reduction } from './scalar-loss.ts';

export interface Pass {
  /** Absent for a replica without examples. */
  forward?: Forward & { lossSum: tf.Scalar; judgement?: Judgement };
  /** This replica's share of the step's loss, and the gradients of that. */
  share: tf.Scalar;
  gradients: Gradients;
}

export const total = (terms: tf.Tensor[]): tf.Scalar => tf.addN(terms) as tf.Scalar;

/** Joins what the replicas hold into the global batch's. A tensor without a row for each example is the first one's. */
export function joined<T>(nests: T[], shards: Shard[]): T {
  const lists = nests.map(tensorsIn);
  return mapTensors(nests[0], (first, index) => {
    const parts = lists.map((list) => list[index]);
    const follows = parts.every(
      (part, id) => part.rank > 0 && part.shape[0] * shards[0].size === first.shape[0] * shards[id].size,
    );
    return follows ? tf.concat(parts) : first;
  }) as T;
}

export function judgementOf({ output, batch, lossInput }: Forward, { classes }: Setup): Judgement | undefined {
  // Where the model gives several tensors, the loss's input shows which of them is the prediction.
  const [prediction, labels] = output instanceof tf.Tensor ? [output, partOf(batch, 'labels')] : [lossInput].flat();
  return judge(prediction, labels, classes?.length);
}

export function traceMetrics(tracer: Tracer, { hooks, model }: Setup, pass: Forward, judgement?: Judgement): void {
  const { context, output, batch, loss } = pass;
  const { id, shard } = replicaInTrace()!;
  const empty = shard.size === 0;
  const accuracy = empty ? tf.zeros([0]) : judgement?.confidence && accuracyOf(judgement);
  const metrics = inHook(tracer, 'metrics', () => hooks.metrics({ ...context, output, batch, model, loss, accuracy }));
  tracer.within({ hook: 'metrics', replica: id }, () => measureAll(tracer, metrics));
}

export function tracePasses(
  tracer: Tracer,
  setup: Setup,
  batch: HostBatch,
  training: boolean,
  reduction?: Reduction,
): Pass[] {
  const shards = shardsOf(batch.examples, setup.strategy.replicas);
  const busy = shards.filter(({ size }) => size > 0).length;
  const mixed = setup.settings.precision === 'mixed';
  const scale = mixed && training ? lossScale() : undefined;
  const passes = setup.strategy.trace<Pass>(tracer, {
    shards,
    idle: () => ({ share: tf.scalar(0), gradients: {} }),
    body(replica, rows) {
      // The engine looks at `sources` only after the forward pass, which is what decides them.
      const sources: tf.Variable[] = [];
      let result!: Forward;
      let pass: Pass['forward'];
      const objective = (): tf.Scalar => {
        result = forward(tracer, setup, replica, feedShard(tracer, batch, replica.id, rows), rows, training);
        sources.push(...result.variables);
        if (rows === 0) return tf.scalar(0);
        pass = { ...result, lossSum: lossSum(result.loss, rows, reduction) };
        const mean = pass.lossSum.div<tf.Scalar>(batch.examples);
        return result.extraLoss ? mean.add(result.extraLoss.div(busy)) : mean;
      };
      const { value, grads } = training
        ? tf.engine().gradients(objective, sources, scale?.asScalar(), true)
        : { value: objective(), grads: [] };
      tracer.origin = { hook: '', replica: replica.id };
      const unscaled = (gradient: tf.Tensor): tf.Tensor => (scale ? gradient.mul(scale.reciprocal()) : gradient);
      const reached = sources.flatMap(({ name }, index) => (grads[index] ? [[name, unscaled(grads[index])]] : []));
      const judgement = pass && judgementOf(pass, setup);
      traceMetrics(tracer, setup, result, judgement);
      return {
        forward: pass && { ...pass, judgement },
        share: value,
        gradients: Object.fromEntries(reached),
      };
    },
  });
  if (mixed) {
    const results = passes.map(({ share, gradients, forward }) => [share, gradients, forward?.output]);
    autocast(tensorsIn(results).map((tensor) => tracer.nodeOf(tensor)));
  }
  return passes;
}
