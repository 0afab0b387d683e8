// Which recipes fit which data.
import type { DataSummary } from '../../ingest/summary.ts';

export type Shape = Pick<DataSummary, 'task' | 'inputShape' | 'preprocessing'>;

/** Two convolutions of 5 and two poolings leave nothing of less. */
const CNN_SIDE = 16;

/** Height, width, and up to four channels. */
export const holdsPictures = ({ task, inputShape }: Omit<Shape, 'preprocessing'>): boolean =>
  task !== 'text' && inputShape.length === 3 && inputShape[2] <= 4;

/** The best comes first. */
export function recipesFor(data: Shape): string[] {
  if (data.task === 'text') return ['transformer'];
  if (data.task === 'regression' || !holdsPictures(data)) return ['table-mlp'];
  const [height, width] = data.inputShape;
  // The autoencoder's loss needs values from 0 to 1, and arrays of floats are standardised.
  const drawn = data.preprocessing.kind === 'images';
  return [...(Math.min(height, width) >= CNN_SIDE ? ['fashion-cnn'] : []), 'resnet', ...(drawn ? ['vae'] : [])];
}

/** Some recipes take more than they are offered for. */
export function canTake(recipe: string, data: Shape): boolean {
  if (recipe === 'table-mlp') return data.task !== 'text';
  if (recipe === 'experts') return data.task === 'classification' && data.inputShape.length > 1;
  return recipesFor(data).includes(recipe);
}

const TEXT_OR_COMMENT = /(["'`])(?:\\.|(?!\1)[^\\\n])*\1|\/\/.*|\/\*[^]*?\*\//g;

/** Code that never names `data` cannot train on it. `tf.data`, a tensor's `data()` and words in a string do not count. */
export function namesData(source: string): boolean {
  const code = source.replace(TEXT_OR_COMMENT, (found) => (found.slice(1, -1) === 'data' ? found : ' '));
  return /(?<!\btf\.)\bdata\b(?!\s*\()/.test(code);
}
