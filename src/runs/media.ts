// What hooks log beside numbers and plots: images, histograms and texts. Each name keeps a few of its values, condensed.
import { strFromU8, strToU8 } from 'fflate';
import { asPictures, histogramOf, isImageShape, type Histogram, type Json, type Picture } from '../worker/protocol.ts';
import type { LoggedPlot } from './format.ts';
import { spreadOut } from './retention.ts';

/** Its `rgba` is in Base64. */
type StoredPicture = { width: number; height: number; rgba: string };

type Contents = {
  image: { pictures: StoredPicture[] };
  histogram: Pick<Histogram, keyof Histogram>;
  text: { text: string };
};
type Kind = keyof Contents;

export type Frame<Of extends Kind> = Contents[Of] & { step: number };

/** As the `plot` of a `LoggedPlot`. Its frames are oldest first. */
export type Medium = { [Of in Kind]: { kind: Of; frames: Frame<Of>[] } }[Kind];

const MOST_FRAMES = { image: 16, histogram: 64, text: 50 };
const MOST_PICTURES = 16;
/** Of all pictures of one frame. */
const MOST_PIXELS = 128 * 128;
const MOST_CHARACTERS = 4000;

const NONE_FINITE: Histogram = { min: 0, max: 0, counts: [] };

interface Numbers {
  shape: number[];
  values: number[];
}

/** Of nested lists of numbers that are all equally long, which is what a logged tensor becomes. */
function numbersIn(value: Json): Numbers | undefined {
  const shape: number[] = [];
  for (let first = value; Array.isArray(first); first = first[0]) shape.push(first.length);
  const values: number[] = [];
  const gather = (each: Json, axis: number): boolean =>
    axis === shape.length
      ? typeof each === 'number' && values.push(each) > 0
      : Array.isArray(each) && each.length === shape[axis] && each.every((inner) => gather(inner, axis + 1));
  return gather(value, 0) && values.length > 0 ? { shape, values } : undefined;
}

/** Of one image or a batch of them. Large ones keep every second pixel, or every third, and so on. */
function picturesOf({ shape, values }: Numbers): StoredPicture[] | undefined {
  const [images, ...each] = isImageShape(shape) ? [1, ...shape] : shape;
  if (!isImageShape(each) || each.length < Math.min(3, shape.length)) return undefined;
  const [height, width, channels = 1] = each;
  const count = Math.min(images, MOST_PICTURES);
  const stride = Math.ceil(Math.sqrt((count * height * width) / MOST_PIXELS));
  const [rows, columns] = [Math.ceil(height / stride), Math.ceil(width / stride)];
  const thinned = Array.from({ length: count }, (_, image) => ({
    shape: [rows, columns, channels],
    values: new Float32Array(rows * columns * channels).map((_, at) => {
      const pixel = Math.floor(at / channels);
      const [y, x] = [Math.floor(pixel / columns) * stride, (pixel % columns) * stride];
      return values[((image * height + y) * width + x) * channels + (at % channels)];
    }),
  }));
  return asPictures(thinned).map(({ rgba, ...size }) => ({
    ...size,
    rgba: btoa(strFromU8(new Uint8Array(rgba.buffer), true)),
  }));
}

function condense(value: Json, step: number): Medium {
  const { kind, values } = value as { kind?: Json; values?: Json };
  const asked = kind === 'histogram' && values !== undefined;
  const numbers = numbersIn(asked ? values : value);
  const pictures = numbers && !asked && picturesOf(numbers);
  if (pictures) return { kind: 'image', frames: [{ step, pictures }] };
  if (numbers) return { kind: 'histogram', frames: [{ step, ...(histogramOf(numbers.values) ?? NONE_FINITE) }] };
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return { kind: 'text', frames: [{ step, text: text.slice(0, MOST_CHARACTERS) }] };
}

const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 0;

const isPicture = (picture?: StoredPicture): boolean =>
  [picture?.width, picture?.height].every((side) => isCount(side) && side! > 0) &&
  typeof picture!.rgba === 'string' &&
  picture!.rgba.length === 4 * Math.ceil((4 * picture!.width * picture!.height) / 3) &&
  /^[A-Za-z\d+/]*={0,2}$/.test(picture!.rgba);

const IS_SOUND: { [Of in Kind]: (frame: Frame<Of>) => boolean } = {
  image: ({ pictures }) => Array.isArray(pictures) && pictures.length <= MOST_PICTURES && pictures.every(isPicture),
  histogram: ({ min, max, counts }) =>
    Number.isFinite(min) && Number.isFinite(max) && Array.isArray(counts) && counts.every(isCount),
  text: ({ text }) => typeof text === 'string',
};

/** Gives nothing for a plot. A run file may hold anything here, so only sound frames count. */
export function mediumOf({ kind, frames }: LoggedPlot['plot']): Medium | undefined {
  if (typeof kind !== 'string' || !Object.hasOwn(IS_SOUND, kind) || !Array.isArray(frames)) return undefined;
  const isSound = IS_SOUND[kind as Kind] as (frame: unknown) => boolean;
  const sound = frames.filter((frame) => isCount((frame as Frame<Kind> | null)?.step) && isSound(frame));
  return sound.length > 0 ? ({ kind, frames: sound.slice(-MOST_FRAMES[kind as Kind]) } as Medium) : undefined;
}

/** Texts keep their newest frames, and the others a spread over the run. A value of another kind starts anew. */
export function withValue(earlier: LoggedPlot['plot'] | undefined, value: NonNullable<Json>, step: number): Medium {
  const { kind, frames } = condense(value, step);
  const before = (earlier?.kind === kind && Array.isArray(earlier.frames) ? earlier.frames : []) as Frame<Kind>[];
  const kept =
    kind === 'text'
      ? [...before, ...frames].slice(-MOST_FRAMES.text)
      : spreadOut([...before.filter((frame) => frame?.step < step), ...frames], MOST_FRAMES[kind]);
  return { kind, frames: kept } as Medium;
}

export function unpackPicture({ width, height, rgba: base64 }: StoredPicture): Picture {
  const rgba = new Uint8ClampedArray(4 * width * height);
  rgba.set(strToU8(atob(base64), true).subarray(0, rgba.length));
  return { width, height, rgba };
}
