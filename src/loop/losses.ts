// Losses. Each takes `(labels, logits)` and gives one value for each example, the mean over any further dimensions.
import * as tf from '@tensorflow/tfjs';
import { describeShape, describeValue } from '../graph/nest.ts';
import type { Node } from '../graph/node.ts';
import { outlined } from '../graph/outline.ts';
import { overrideInTraces } from '../graph/override.ts';
import { activeTracer, checkValues } from '../graph/trace.ts';
import { withDefaults } from './options.ts';

export interface CrossEntropyOptions {
  /** Spreads this share of each label evenly over the classes. Default 0. */
  labelSmoothing?: number;
  /** Multiplies each example's loss by the weight of its class. The loop still divides by the number of examples. */
  classWeights?: number[];
}

const logitsBehind = { softmax: new WeakMap<Node, tf.Tensor>(), sigmoid: new WeakMap<Node, tf.Tensor>() };

for (const [name, known] of Object.entries(logitsBehind)) {
  overrideInTraces<typeof tf.softmax<tf.Tensor>>(name, ({ tracer, stock }, logits, ...rest) => {
    const probabilities = stock(logits, ...rest);
    if (logits instanceof tf.Tensor) known.set(tracer.nodeOf(probabilities), logits);
    return probabilities;
  });
}

/** Looks behind the activation that a model may end in, where the logits are exact and every example has a gradient. */
export function logitsOf(output: tf.Tensor, activation: keyof typeof logitsBehind = 'softmax'): tf.Tensor {
  const node = activeTracer()?.nodeOf(output);
  return (node && logitsBehind[activation].get(node)) ?? output;
}

/** `shapeOf` gives the shape that the labels need. They may have a last dimension of length 1 more, or one less. */
function perExample(
  loss: string,
  labels: tf.Tensor,
  output: tf.Tensor,
  compute: (labels: tf.Tensor) => tf.Tensor,
  shapeOf = (shape: number[]): number[] => shape,
): tf.Tensor {
  if (!(labels instanceof tf.Tensor && output instanceof tf.Tensor)) {
    throw new Error(`${loss} takes two tensors, but got ${describeValue(labels)} and ${describeValue(output)}.`);
  }
  const shape = shapeOf(output.shape);
  const same = tf.util.arraysEqual;
  if (
    shape.length === 0 ||
    !(same(labels.shape, shape) || same(labels.shape, [...shape, 1]) || same([...labels.shape, 1], shape))
  ) {
    throw new Error(
      `${loss}(labels, output) needs labels of the shape ${describeShape(shape)} for an output of the shape ` +
        `${describeShape(output.shape)}, but got ${describeShape(labels.shape)}.`,
    );
  }
  return tf.tidy(() => {
    const losses = compute(labels.reshape(shape));
    return losses.rank > 1 ? losses.mean([...losses.shape.keys()].slice(1)) : losses;
  });
}

function checkLabels(labels: tf.Tensor, fits: (label: number) => boolean, rule: string): void {
  checkValues(labels, (values) => {
    const stray = values.find((label) => !fits(label));
    return stray === undefined ? undefined : `The label ${stray} is outside the classes: ${rule}.`;
  });
}

/** `targets` and `logChances` have the classes along their last axis. */
function entropy(loss: string, targets: tf.Tensor, logChances: tf.Tensor, options: CrossEntropyOptions): tf.Tensor {
  const { labelSmoothing, classWeights } = withDefaults<{ labelSmoothing: number; classWeights?: number[] }>(
    loss,
    { labelSmoothing: 0, classWeights: undefined },
    options,
  );
  const classes = targets.shape.at(-1)!;
  if (classWeights && classWeights.length !== classes)
    throw new Error(`There are ${classes} classes, but ${classWeights.length} classWeights.`);
  const shares = labelSmoothing > 0 ? targets.mul(1 - labelSmoothing).add(labelSmoothing / classes) : targets;
  // A share of 0 times the logarithm of a class that is masked out would be NaN.
  const losses = tf.where(shares.notEqual(0), logChances, 0).mul(shares).sum(-1).neg();
  return classWeights ? losses.mul(targets.mul(classWeights).sum(-1)) : losses;
}

/** For labels that are class numbers. */
export function sparseCrossEntropy(labels: tf.Tensor, logits: tf.Tensor, options: CrossEntropyOptions = {}): tf.Tensor {
  const compute = (chosen: tf.Tensor): tf.Tensor => {
    const classes = logits.shape.at(-1)!;
    const rule = `the model has ${classes} outputs, so labels are whole numbers from 0 to ${classes - 1}`;
    checkLabels(chosen, (label) => Number.isInteger(label) && label >= 0 && label < classes, rule);
    const [ids, z] = [chosen.toInt(), logitsOf(logits)];
    const body = (): tf.Tensor => {
      const targets = ids.expandDims(-1).equal(tf.range(0, classes, 1, 'int32'));
      return entropy('sparseCrossEntropy', targets.toFloat(), tf.logSoftmax(z), options);
    };
    const smoothing = options?.labelSmoothing ?? 0;
    return options?.classWeights ? body() : outlined('@crossEntropy', { z, ids }, { smoothing }, body);
  };
  return perExample('sparseCrossEntropy', labels, logits, compute, (shape) => shape.slice(0, -1));
}

/** For labels that are one-hot rows, or any shares of the classes. */
export const crossEntropy = (labels: tf.Tensor, logits: tf.Tensor, options: CrossEntropyOptions = {}): tf.Tensor =>
  perExample('crossEntropy', labels, logits, (targets) =>
    entropy('crossEntropy', targets.toFloat(), tf.logSoftmax(logitsOf(logits)), options),
  );

/** For labels from 0 to 1, with a logit for each. `classWeights` are those of 0 and of 1. */
export const binaryCrossEntropy = (
  labels: tf.Tensor,
  logits: tf.Tensor,
  options: CrossEntropyOptions = {},
): tf.Tensor =>
  perExample('binaryCrossEntropy', labels, logits, (given) => {
    checkLabels(given, (label) => label >= 0 && label <= 1, 'binary labels lie between 0 and 1');
    const [yes, z] = [given.toFloat(), logitsOf(logits, 'sigmoid')];
    const body = (): tf.Tensor => {
      const logChances = tf.stack([z, z.neg()], z.rank).softplus().neg();
      return entropy('binaryCrossEntropy', tf.stack([tf.sub(1, yes), yes], yes.rank), logChances, options);
    };
    return options?.classWeights || options?.labelSmoothing
      ? body()
      : outlined('@binaryCrossEntropy', { z, yes }, {}, body);
  });

export const meanSquaredError = (labels: tf.Tensor, predictions: tf.Tensor): tf.Tensor =>
  perExample('meanSquaredError', labels, predictions, (targets) => predictions.sub(targets).square());

export const meanAbsoluteError = (labels: tf.Tensor, predictions: tf.Tensor): tf.Tensor =>
  perExample('meanAbsoluteError', labels, predictions, (targets) => predictions.sub(targets).abs());

/** Half the squared error up to `delta`, by default 1, and growing in a line beyond. */
export const huber = (labels: tf.Tensor, predictions: tf.Tensor, options: { delta?: number } = {}): tf.Tensor =>
  perExample('huber', labels, predictions, (targets) => {
    const { delta } = withDefaults('huber', { delta: 1 }, options);
    const error = predictions.sub(targets);
    const near = error.clipByValue(-delta, delta);
    return near.mul(error.sub(near.mul(0.5)));
  });
