// Reads a model's output against the labels, for the accuracy and the prediction grid.
import * as tf from '@tensorflow/tfjs';
import { logitsOf } from './losses.ts';

/** Each has a row for each example. Without `confidence` it is a regression, and these are its first targets. */
export interface Judgement {
  predicted: tf.Tensor;
  truth: tf.Tensor;
  confidence?: tf.Tensor;
}

/** `values` are those of `output`, in any shape. */
const chanceOfYes = (output: tf.Tensor, values = output): tf.Tensor =>
  logitsOf(output, 'sigmoid') !== output ? values : values.sigmoid();

/** Of each class, along the last axis. A single output stands for two classes. */
export function chancesOf(output: tf.Tensor): tf.Tensor {
  if (output.rank > 1 && output.shape.at(-1)! > 1) return tf.softmax(logitsOf(output));
  const yes = chanceOfYes(output).reshape([-1, 1]);
  return tf.concat([tf.sub(1, yes), yes], 1);
}

/** `classes` is the number that the data set states, or `undefined` where it is of a kind that cannot say. */
export function judge(output: unknown, labels: unknown, classes: number | undefined): Judgement | undefined {
  if (!(output instanceof tf.Tensor && labels instanceof tf.Tensor) || output.dtype !== 'float32') return undefined;
  if (output.rank === 0 || output.shape[0] !== labels.shape[0]) return undefined;
  const [rows] = output.shape;
  const width = output.rank > 1 ? output.shape.at(-1)! : 1;
  const sparse = width > 1 && labels.size * width === output.size;
  if (!sparse && labels.size !== output.size) return undefined;

  const endsInSoftmax = logitsOf(output) !== output;
  if (sparse || (width > 1 && (classes === width || endsInSoftmax))) {
    const predicted = output.argMax(-1);
    const truth = sparse ? labels.cast('int32') : labels.reshape(output.shape).argMax(-1);
    return { predicted, truth: truth.reshape(predicted.shape), confidence: tf.softmax(logitsOf(output)).max(-1) };
  }
  const [predicted, truth] = [output, labels].map((tensor) =>
    tensor.reshape([rows, -1]).slice([0, 0], [rows, 1]).flatten(),
  );
  if (output.size > rows || classes !== 2) return { predicted, truth };

  const chance = chanceOfYes(output, predicted);
  return {
    predicted: chance.greater(0.5).cast('int32'),
    truth: truth.cast('int32'),
    confidence: chance.maximum(tf.sub(1, chance)),
  };
}

/** How right each example is, from 0 to 1. An example with several labels counts by its share. */
export const accuracyOf = ({ predicted, truth }: Judgement): tf.Tensor =>
  predicted.equal(truth).cast('float32').reshape([predicted.shape[0], -1]).mean(1);
