// One replica's way from its shard to its loss.
import * as tf from '@tensorflow/tfjs';
import { KEY_FEED, randomKey } from '../../distribute/random.ts';
import type { Replica } from '../../distribute/replica.ts';
import { describeShape, describeValue } from '../../graph/nest.ts';
import { trace } from '../../graph/trace.ts';
import type { Tracer } from '../../graph/tracer.ts';
import { OPS } from '../../kernels/ops/registry.ts';
import { checkKeys } from '../../graph/spelling.ts';
import type { Batch, ReplicaContext, TracedContext } from '../hooks.ts';
import { log } from '../measures.ts';
import { applyModel, asVariables, regularisersOf, trainableVariables } from '../model.ts';
import type { Setup } from '../setup.ts';
import { feedScalars } from './feeds.ts';

export interface Forward {
  context: ReplicaContext;
  batch: Batch;
  output: tf.Tensor;
  lossInput: unknown;
  /** One for each example, or a scalar. */
  loss: tf.Tensor;
  extraLoss?: tf.Tensor;
  variables: tf.Variable[];
}

/** Traces `body`, again if it made variables, for their initial values are no part of a step. */
export function traceHooks<T>({ settings }: Setup, body: (tracer: Tracer) => T): T {
  for (let attempt = 0; ; attempt++) {
    const { result, created } = trace(OPS, (tracer) => {
      tracer.initialFeeds.set(KEY_FEED, randomKey(settings.seed, 0, 0));
      return { result: body(tracer), created: tracer.created };
    });
    if (created.length === 0) return result;
    if (attempt > 0) {
      throw new Error(
        `A traced hook makes a new variable (${created[0]}) each time it runs. Make it once, in createModel.`,
      );
    }
  }
}

/** Calls the user's code in a trace, with its ops and errors credited to `hook`. */
export function inHook<T>(tracer: Tracer, hook: string, body: () => T): T {
  return tracer.within({ hook, replica: tracer.origin.replica }, () => {
    const result = body();
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new Error('This hook is traced, so it cannot be async.');
    }
    if (result === undefined) throw new Error('This hook returns nothing. It may lack a return.');
    return result;
  });
}

function checkedLoss(loss: unknown, rows: number): tf.Tensor {
  if (!(loss instanceof tf.Tensor) || loss.dtype !== 'float32') {
    throw new Error(`The loss must be a float32 tensor, but is ${describeValue(loss)}.`);
  }
  if (loss.rank === 0) return loss;
  if (loss.shape[0] === rows && loss.shape.slice(1).every((length: number) => length === 1))
    return loss.reshape([rows]);
  throw new Error(
    `The loss must have one value for each example, as the shape [${rows}], but has the shape ` +
      `${describeShape(loss.shape)}. Take the mean or the sum over its other axes.`,
  );
}

function checkedExtraLoss(given: unknown): tf.Tensor {
  const extraLoss = typeof given === 'number' ? tf.scalar(given) : given;
  if (extraLoss instanceof tf.Tensor && extraLoss.size === 1) return extraLoss.reshape([]).cast('float32');
  throw new Error(`extraLoss must be a scalar, but is ${describeValue(given)}.`);
}

export const tracedContext = (tracer: Tracer, { state }: Setup, training: boolean): TracedContext => ({
  ...feedScalars(tracer),
  training,
  state,
  log,
});

export function throughModel(
  tracer: Tracer,
  setup: Setup,
  replica: Replica,
  batch: Batch,
  training: boolean,
): { context: ReplicaContext; output: tf.Tensor } {
  const { hooks, model } = setup;
  const context: ReplicaContext = { ...tracedContext(tracer, setup, training), replica };
  const input = inHook(tracer, 'inputPre', () => hooks.inputPre({ ...context, batch }));
  return { context, output: inHook(tracer, 'createModel', () => applyModel(model, input, training)) as tf.Tensor };
}

export function forward(
  tracer: Tracer,
  setup: Setup,
  replica: Replica,
  batch: Batch,
  rows: number,
  training: boolean,
): Forward {
  const { hooks, model, trainLoss } = setup;
  const { context, output } = throughModel(tracer, setup, replica, batch, training);
  const lossInput = inHook(tracer, 'lossPre', () => hooks.lossPre({ ...context, output, batch, model }));
  const loss = inHook(tracer, 'createLoss', () => checkedLoss(trainLoss(lossInput), rows));
  if (!training) return { context, batch, output, lossInput, loss, variables: [] };

  return inHook(tracer, 'gradPre', () => {
    const chosen = inHook(tracer, 'gradPre', () =>
      hooks.gradPre({ ...context, loss, output, batch, model, trainLoss }),
    );
    checkKeys(chosen, 'something that gradPre returns', ['loss', 'extraLoss', 'variables']);
    const extras = chosen.extraLoss === undefined ? regularisersOf(model) : [checkedExtraLoss(chosen.extraLoss)];
    return {
      context,
      batch,
      output,
      lossInput,
      loss: checkedLoss(chosen.loss ?? loss, rows),
      extraLoss: extras.length > 0 ? tf.addN(extras) : undefined,
      variables: chosen.variables ? asVariables(chosen.variables) : trainableVariables(model),
    };
  });
}
