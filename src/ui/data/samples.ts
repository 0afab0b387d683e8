// A few training examples, in a form that can be shown.
import type { Column, Prepared } from '../../ingest/prepared.ts';
import { widthOf } from '../../ingest/split.ts';
import type { Picture } from '../../worker/protocol.ts';
import { measure } from '../wording.ts';
import { holdsPictures } from './recipes.ts';

export type Samples =
  | { kind: 'pictures'; pictures: { picture: Picture; label: string }[] }
  | { kind: 'text'; examples: string[] }
  | { kind: 'rows'; names: string[]; rows: string[][] };

const [PICTURES, ROWS, VALUES, CHARACTERS, MOST_SIDE] = [24, 8, 24, 1200, 128];

function reader({ values, decode, shape }: Column): (row: number, at: number) => number {
  const width = widthOf({ shape });
  return (row, at) => (decode ? decode[values[row * width + at]] : values[row * width + at]);
}

/** The first of each class, then the second of each, and so on, since files often come sorted by class. */
function acrossClasses({ train: { size, labels }, classes }: Prepared, wanted: number): number[] {
  if (classes.length === 0) return Array.from({ length: Math.min(size, wanted) }, (_, row) => row);
  const seen = new Int32Array(classes.length);
  const byTurn: number[][] = Array.from({ length: wanted }, () => []);
  for (let row = 0; row < size; row++) {
    const turn = seen[labels.values[row]]++;
    if (turn < wanted && byTurn[turn].length < wanted) byTurn[turn].push(row);
  }
  return byTurn.flat().slice(0, wanted);
}

/** Values outside 0 to 1 are stretched to fit. */
function pictureOf(inputs: Column, row: number): Picture {
  const [tall, wide, channels] = inputs.shape;
  const stride = Math.ceil(Math.max(tall, wide) / MOST_SIDE);
  const [height, width] = [Math.ceil(tall / stride), Math.ceil(wide / stride)];
  const read = reader(inputs);
  const levels = Float32Array.from({ length: 3 * height * width }, (_, at) => {
    const [y, x] = [Math.floor(at / 3 / width), Math.floor(at / 3) % width];
    return read(row, (y * wide + x) * stride * channels + (channels < 3 ? 0 : at % 3));
  });
  const low = levels.reduce((least, level) => Math.min(least, level), 0);
  const high = levels.reduce((most, level) => Math.max(most, level), 1);
  const rgba = new Uint8ClampedArray(4 * height * width).map((_, at) =>
    at % 4 === 3 ? 255 : (255 * (levels[3 * (at >> 2) + (at % 4)] - low)) / (high - low),
  );
  return { width, height, rgba };
}

export function samplesOf(data: Prepared): Samples {
  const { train, classes, task, target: { mean, deviation } = { mean: 0, deviation: 1 } } = data;
  const [input, label, width] = [reader(train.inputs), reader(train.labels), widthOf(train.inputs)];
  const labelOf = (row: number): string => classes[label(row, 0)] ?? measure(label(row, 0) * deviation + mean);
  if (task === 'text') {
    const rows = Math.min(train.size, Math.ceil(CHARACTERS / width), ROWS);
    const example = (row: number): string =>
      Array.from({ length: Math.min(width, CHARACTERS) }, (_, at) => classes[input(row, at)]).join('');
    // Neighbours overlap, so these come from all over the text.
    const spread = (at: number): number => Math.floor(((at + 0.5) * train.size) / rows);
    return { kind: 'text', examples: Array.from({ length: rows }, (_, at) => example(spread(at))) };
  }
  if (holdsPictures({ task, inputShape: train.inputs.shape })) {
    const rows = acrossClasses(data, PICTURES);
    return {
      kind: 'pictures',
      pictures: rows.map((row) => ({ picture: pictureOf(train.inputs, row), label: labelOf(row) })),
    };
  }
  const places = Array.from({ length: Math.min(width, VALUES) }, (_, at) => at);
  return {
    kind: 'rows',
    names: ['label', ...places.map(String)],
    rows: acrossClasses(data, ROWS).map((row) => [labelOf(row), ...places.map((at) => measure(input(row, at)))]),
  };
}
