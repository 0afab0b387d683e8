// Arrays as a model's inputs: bytes that are images stay bytes, and all else is standardised.
import { copyPixels } from '../images/pixels.ts';
import { BACKGROUND, type ImagePreprocessing } from '../images/preprocessing.ts';
import { checkLimit } from '../limits.ts';
import { counted } from '../names.ts';
import { BRIGHTNESS, type Column } from '../prepared.ts';
import { BadData } from '../source.ts';
import { MOST_FLOAT32 } from './labels.ts';
import type { ArrayPreprocessing } from './preprocessing.ts';
import { countOf, rearranged, shapeText, type NdArray, type Numbers } from './values.ts';

const LEAST_SIDE = 4;
const CHANNELS = [1, 3, 4];

export type Fit = ImagePreprocessing | ArrayPreprocessing;

/** A flat array has one number for each example. */
const exampleShape = ({ shape }: NdArray): number[] => (shape.length > 1 ? shape.slice(1) : [1]);

export function checkInputs(array: NdArray): asserts array is NdArray<Numbers> {
  const { path, shape, values } = array;
  if (Array.isArray(values)) throw new BadData(path, 'It holds text, and inputs are numbers. Save it as a table.');
  if (shape.length === 0 || values.length === 0)
    throw new BadData(path, `Its shape is ${shapeText(shape)}, so it has no examples.`);
  checkLimit(path, 'rows', shape[0]);
}

/** The height, width and channels of an array of bytes that are images, and whether the channels come first. */
function layoutOf({ type, shape: [, ...axes] }: NdArray): { shape: number[]; planar: boolean } | undefined {
  if (type !== 'u1' || axes.length < 2 || axes.length > 3) return undefined;
  const layouts = [
    { shape: [axes[0], axes[1], axes[2] ?? 1], planar: false },
    { shape: [axes[1], axes[2], axes[0]], planar: true },
  ];
  return layouts.find(
    ({ shape: [y, x, channels] }) => y >= LEAST_SIDE && x >= LEAST_SIDE && CHANNELS.includes(channels),
  );
}

/** The mean and the deviation, over `rows`, of each of the `columns` places on the last axis. NaN is passed over. */
export function moments(
  values: Numbers,
  rows: Int32Array,
  width: number,
  columns: number,
): { means: number[]; deviations: number[] } {
  const [counts, means, squares] = [0, 0, 0].map(() => new Float64Array(columns));
  for (const row of rows) {
    for (let at = 0, column = 0; at < width; at++, column = column + 1 === columns ? 0 : column + 1) {
      const value = values[row * width + at];
      if (!Number.isFinite(value)) continue;
      // Welford's update, which loses no digits to a large mean.
      const step = value - means[column];
      means[column] += step / ++counts[column];
      squares[column] += step * (value - means[column]);
    }
  }
  return { means: [...means], deviations: Array.from(squares, (sum, column) => Math.sqrt(sum / counts[column]) || 1) };
}

export function fitInputs(array: NdArray<Numbers>, rows: Int32Array): Fit {
  const layout = layoutOf(array);
  if (layout) {
    const [height, width, channels] = layout.shape;
    return { kind: 'images', shape: [height, width, Math.min(channels, 3)], background: BACKGROUND, fromArrays: true };
  }
  const shape = exampleShape(array);
  checkLimit(array.path, 'tensorBytes', 4 * array.values.length);
  return { kind: 'arrays', shape, ...moments(array.values, rows, countOf(shape), shape.at(-1)!) };
}

function asImages(array: NdArray<Numbers>, { shape, background }: ImagePreprocessing): Column {
  const layout = layoutOf(array);
  if (!layout || layout.shape[0] !== shape[0] || layout.shape[1] !== shape[1]) {
    const found = `its examples are ${array.type} of the shape ${shapeText(exampleShape(array))}`;
    throw new BadData(array.path, `Images of bytes of the shape ${shapeText(shape)} are needed, and ${found}.`);
  }
  const [size, area, channels] = [array.shape[0], shape[0] * shape[1], layout.shape[2]];
  let values = array.values as Uint8Array;
  if (layout.planar) values = rearranged(values, [size, area, channels], [area * channels, 1, area]);
  if (channels === 4)
    values = values.map((value, at, rgba) => Math.round(background + ((value - background) * rgba[at | 3]) / 255));
  if (channels !== shape[2]) {
    checkLimit(array.path, 'tensorBytes', size * area * shape[2]);
    const converted = new Uint8Array(size * area * shape[2]);
    copyPixels(values, channels, converted, shape[2]);
    values = converted;
  }
  return { values, shape, dtype: 'float32', decode: BRIGHTNESS };
}

function standardised(array: NdArray<Numbers>, fit: ArrayPreprocessing, warnings: string[]): Column {
  const { path, values } = array;
  const { shape, means, deviations } = fit;
  if (String(exampleShape(array)) !== String(shape)) {
    const [found, needed] = [exampleShape(array), shape].map(shapeText);
    throw new BadData(path, `Its examples have the shape ${found}, and those for training have ${needed}.`);
  }
  checkLimit(path, 'tensorBytes', 4 * values.length);
  const scaled = new Float32Array(values.length);
  let missing = 0;
  for (let at = 0, column = 0; at < values.length; at++, column = column + 1 === means.length ? 0 : column + 1) {
    const value = values[at];
    if (Number.isNaN(value)) missing++;
    else scaled[at] = (value - means[column]) / deviations[column];
    if (Math.abs(value) > MOST_FLOAT32 || Math.abs(scaled[at]) === Infinity) {
      const row = Math.floor(at / countOf(shape));
      throw new BadData(path, `Example ${row}, counted from 0, has the value ${value}, which is too large.`);
    }
  }
  if (missing > 0) warnings.push(`${path} has ${counted(missing, 'NaN')}, filled with the training split's means.`);
  return { values: scaled, shape, dtype: 'float32' };
}

export const toInputs = (array: NdArray<Numbers>, fit: Fit, warnings: string[]): Column =>
  fit.kind === 'images' ? asImages(array, fit) : standardised(array, fit, warnings);
