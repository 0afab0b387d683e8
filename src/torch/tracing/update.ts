// Sketches what comes after and before a pass: the reduction, the update, and the start of a validation.
import * as tf from '@tensorflow/tfjs';
import { shardsOf } from '../../distribute/shards.ts';
import { nameOf, type Node } from '../../graph/node.ts';
import { errorAt } from '../../graph/origin.ts';
import type { Tracer } from '../../graph/tracer.ts';
import { globalNorm } from '../../loop/defaults.ts';
import type { Gradients, UpdateContext } from '../../loop/hooks.ts';
import { inHook, tracedContext } from '../../loop/tracing/forward.ts';
import { checkedGradients, traceUpdate } from '../../loop/tracing/update.ts';
import { beforeEvaluation } from '../../loop/tracing/validation.ts';
import { outlineHooks, recorded, type Tracing } from './outlining.ts';
import type { Pass } from './pass.ts';
import { given, hasEffect, type Sketch } from './sketch.ts';

const gradientsOf = (tracer: Tracer, trained: string[]): Gradients =>
  Object.fromEntries(
    trained.map((name) => {
      const { shape } = tf.engine().registeredVariables[name];
      return [name, tracer.tensorOf({ op: '@gradient', inputs: {}, attrs: { name }, shape, dtype: 'float32' })];
    }),
  );

function sketchOf(hook: string, { calls, assigned }: Pick<Sketch, 'calls' | 'assigned'>, results: Node[]): Sketch {
  return {
    ...{ hook, parameters: [], calls, assigned, roots: [...calls.filter(hasEffect), ...results], ending: () => [] },
    lookUp(node) {
      if (node.op !== 'Feed') return undefined;
      throw errorAt(
        { hook },
        `This uses a tensor that another hook has kept (${nameOf(node)}), which cannot be exported.`,
      );
    },
  };
}

/** One for each replica. */
export function sketchReductions(setup: Tracing, trained: string[], examples: number): Sketch[] {
  const { hooks, strategy } = setup;
  return outlineHooks(setup, (tracer) =>
    strategy.trace(tracer, {
      shards: shardsOf(examples, strategy.replicas),
      body(replica): Sketch {
        const context = { ...tracedContext(tracer, setup, true), replica, gradients: gradientsOf(tracer, trained) };
        const { result, ...made } = recorded(tracer, () =>
          inHook(tracer, 'reduceGradients', () => checkedGradients(hooks.reduceGradients(context), 'the result')),
        );
        const reduced = Object.entries(result).map(([name, tensor]) => ({ name, node: tracer.nodeOf(tensor) }));
        return {
          ...sketchOf(
            'reduceGradients',
            made,
            reduced.map(({ node }) => node),
          ),
          ending: (write, keyFor) => [
            `return {${reduced.map(({ name, node }) => `${keyFor(name)}: ${write(node, name)}`).join(', ')}}`,
          ],
        };
      },
    }),
  );
}

/** `pass` is the first replica's. */
export function sketchUpdate(setup: Tracing, trained: string[], { situation, left }: Pass): Sketch {
  const { model, trainLoss, optimizer } = setup;
  /** A tensor without a row for each example is the first replica's. */
  function ofAll(part: Node): Node {
    const { rows, batch } = situation;
    const call = { op: '@collective', inputs: { 0: part }, origin: { hook: 'updatePre' } };
    if (part.shape[0] % rows !== 0) return { ...part, ...call, attrs: { method: 'broadcast', root: 0, group: 'all' } };
    const shape = part.shape.with(0, (part.shape[0] / rows) * batch);
    return { ...part, ...call, shape, attrs: { method: 'allGather', group: 'all' } };
  }
  return outlineHooks(setup, (tracer) => {
    const context = {
      ...tracedContext(tracer, setup, true),
      ...left(tracer, ofAll),
      ...{ batchSize: situation.batch, gradients: gradientsOf(tracer, trained), model, trainLoss, optimizer },
      loss: tracer.tensorOf(given('loss', { shape: [], dtype: 'float32' })),
    } as UpdateContext;
    const { result, ...made } = recorded(tracer, () => {
      const chosen = traceUpdate(tracer, setup, context);
      return { ...chosen, norm: tracer.within({ hook: 'updatePre' }, () => globalNorm(chosen.displayGradients)) };
    });
    const hinted = (tensors: tf.Tensor[], hint: string): [Node, string][] =>
      tensors.map((tensor) => [tracer.nodeOf(tensor), hint]);
    const norm = tracer.nodeOf(result.norm);
    return {
      ...sketchOf('updatePre', made, [norm]),
      once: true,
      hints: new Map([
        ...hinted(Object.values(result.displayGradients), 'display_gradients'),
        ...hinted(Object.values(result.updateGradients), 'update_gradients'),
        [norm, 'grad_norm'],
      ]),
      ending: (write) => [`return ${write(norm)}`],
    };
  });
}

export const sketchBeforeEvaluation = (setup: Tracing): Sketch =>
  outlineHooks(setup, (tracer) => ({
    ...sketchOf(
      'beforeEvaluation',
      recorded(tracer, () => beforeEvaluation(tracer, setup)),
      [],
    ),
    once: true,
  }));
