// Traces what follows the reduction: the callbacks' say, `updatePre` and the optimizer.
import * as tf from '@tensorflow/tfjs';
import { mapValues } from '../../graph/evaluate.ts';
import { describeShape, describeValue } from '../../graph/nest.ts';
import { checkKeys, isObject } from '../../graph/spelling.ts';
import type { Tracer } from '../../graph/tracer.ts';
import type { Gradients, UpdateContext } from '../hooks.ts';
import { applyConstraints } from '../model.ts';
import type { Setup } from '../setup.ts';
import { callbackHooks } from '../callback-hooks.ts';
import { inHook } from './forward.ts';
import { keepOnlyIf } from './guard.ts';

export function checkedGradients(gradients: unknown, what: string): Gradients {
  if (!isObject(gradients) || gradients instanceof tf.Tensor) {
    throw new Error(`${what} must be a record from variable name to tensor, but is ${describeValue(gradients)}.`);
  }
  for (const [name, gradient] of Object.entries(gradients)) {
    const variable = tf.engine().registeredVariables[name];
    if (!variable) throw new Error(`${what} names ${name}, which is no variable.`);
    if (
      !(gradient instanceof tf.Tensor) ||
      gradient.dtype !== 'float32' ||
      !tf.util.arraysEqual(gradient.shape, variable.shape)
    ) {
      throw new Error(
        `${name} has the shape ${describeShape(variable.shape)}, but in ${what} it is ${describeValue(gradient)}.`,
      );
    }
  }
  return gradients as Gradients;
}

function checkedCondition(apply: unknown): tf.Tensor {
  const tensor = typeof apply === 'boolean' ? tf.scalar(apply, 'bool') : apply;
  if (tensor instanceof tf.Tensor && tensor.size === 1 && tensor.dtype === 'bool') return tensor.reshape([]);
  throw new Error(`apply must be a bool scalar, but is ${describeValue(apply)}.`);
}

/** Where `skipped` holds, the caller undoes the update. */
export function traceUpdate(
  tracer: Tracer,
  { hooks, model, optimizer }: Setup,
  context: UpdateContext,
  skipped?: tf.Scalar,
): { updateGradients: Gradients; displayGradients: Gradients } {
  let { gradients } = context;
  let apply: tf.Tensor | undefined;
  for (const hook of callbackHooks(hooks, 'beforeUpdate')) {
    inHook(tracer, 'beforeUpdate', () => {
      const chosen = inHook(tracer, 'beforeUpdate', () => hook({ ...context, gradients: { ...gradients } }) ?? {});
      checkKeys(chosen, 'something that beforeUpdate returns', ['gradients', 'apply']);
      gradients = checkedGradients(chosen.gradients ?? gradients, 'gradients');
      if (chosen.apply !== undefined) apply = checkedCondition(chosen.apply).logicalAnd(apply ?? true);
      return chosen;
    });
  }

  const result = inHook(tracer, 'updatePre', () => {
    const chosen = inHook(tracer, 'updatePre', () => hooks.updatePre({ ...context, gradients: { ...gradients } }));
    checkKeys(chosen, 'something that updatePre returns', ['updateGradients', 'displayGradients']);
    return {
      updateGradients: checkedGradients(chosen.updateGradients, 'updateGradients'),
      displayGradients: checkedGradients(chosen.displayGradients ?? gradients, 'displayGradients'),
    };
  });

  const before = new Map(tracer.assigned);
  tracer.within({ hook: 'createOpt' }, () => {
    tracer.fixedConstants = true;
    // An update that waits for the verdict is written in place. One that runs ahead needs a copy of every slot.
    const waiting = skipped && mapValues(result.updateGradients, (gradient) => tf.where(skipped, 0, gradient));
    optimizer.applyGradients(waiting ?? result.updateGradients, context.lr);
    applyConstraints(model, result.updateGradients);
    tracer.fixedConstants = false;
  });
  const variables = Object.keys(result.updateGradients).map((name) => tf.engine().registeredVariables[name]);
  for (const hook of callbackHooks(hooks, 'afterUpdate'))
    inHook(tracer, 'afterUpdate', () => hook({ ...context, gradients: result.updateGradients, variables }) ?? null);
  if (apply) keepOnlyIf(tracer, apply, before);
  return result;
}
