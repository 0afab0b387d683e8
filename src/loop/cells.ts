// What `showPredictions` gives, as the items of a grid.
import * as tf from '@tensorflow/tfjs';
import { describeValue } from '../graph/nest.ts';
import { asValues } from '../graph/node.ts';
import { checkKeys } from '../graph/spelling.ts';
import { asPictures, isImageShape } from './as-pictures.ts';
import type { Prediction } from './events.ts';

/** One cell of the prediction grid. A tensor of the shape [y, x], [y, x, 1] or [y, x, 3] is shown as a picture. */
export interface Cell {
  input?: tf.Tensor | string | number;
  predicted?: tf.Tensor | string | number;
  truth?: string | number;
  /** From 0 to 1. */
  confidence?: number;
  correct?: boolean;
}

const MOST_CELLS = 100;
const MOST_CHARACTERS = 1000;

const isImage = (value: unknown): value is tf.Tensor => value instanceof tf.Tensor && isImageShape(value.shape);

function textOf(name: string, value: unknown): string | undefined {
  if (value === undefined || (isImage(value) && name !== 'truth')) return undefined;
  const plain = value instanceof tf.Tensor && value.size === 1 ? value.dataSync()[0] : value;
  if (typeof plain === 'number') return Number.isInteger(plain) ? String(plain) : plain.toPrecision(3);
  if (typeof plain === 'string') return plain.slice(0, MOST_CHARACTERS);
  const image = name === 'truth' ? '' : ', or an image of the shape [y, x], [y, x, 1] or [y, x, 3]';
  throw new Error(`A cell's ${name} must be a text or a number${image}, but is ${describeValue(value)}.`);
}

export function itemsOf(cells: Cell[]): Prediction[] {
  if (!Array.isArray(cells)) throw new Error(`Expected a list of cells, but got ${describeValue(cells)}.`);
  if (cells.length > MOST_CELLS)
    throw new Error(`The grid holds at most ${MOST_CELLS} cells, but got ${cells.length}.`);
  for (const cell of cells)
    checkKeys(cell, 'a part of a cell', ['input', 'predicted', 'truth', 'confidence', 'correct']);
  const images = cells.flatMap(({ input, predicted }) => [input, predicted].filter(isImage));
  const pictures = asPictures(images.map((image) => ({ shape: image.shape, values: asValues(image.dataSync()) })));
  return cells.map(({ input, predicted, truth, confidence, correct }, example) => ({
    example,
    image: pictures[images.indexOf(input as tf.Tensor)],
    text: textOf('input', input),
    predictedImage: pictures[images.indexOf(predicted as tf.Tensor)],
    predicted: textOf('predicted', predicted) ?? '',
    truth: textOf('truth', truth) ?? '',
    confidence: confidence === undefined ? undefined : Number(confidence),
    correct: correct === undefined ? undefined : Boolean(correct),
  }));
}
