// Random changes to a batch of images. They are ordinary ops over one draw for each example, so in a traced hook they
// compile into the step, and do not depend on the replica count.
import * as tf from '@tensorflow/tfjs';
import { describeShape, describeValue } from '../graph/nest.ts';
import { checkKeys } from '../graph/spelling.ts';

/** One number for both axes, or `[y, x]`. */
type Pixels = number | [y: number, x: number];

function checkCall(name: string, images: unknown, options: object, known: string[]): void {
  if (!(images instanceof tf.Tensor) || (images.rank !== 3 && images.rank !== 4)) {
    const got = images instanceof tf.Tensor ? `the shape ${describeShape(images.shape)}` : describeValue(images);
    throw new Error(`augment.${name} takes a batch of images, as [n, y, x, channels] or [n, y, x], but got ${got}.`);
  }
  checkKeys(options, `an option of augment.${name}`, known);
}

function checkFlags(flags: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(flags)) {
    if (typeof value !== 'boolean') throw new Error(`${name} must be true or false, but is ${describeValue(value)}.`);
  }
}

function forBothAxes(name: string, given: Pixels, least: number, most: number[]): number[] {
  const pair = Array.isArray(given) ? given : [given, given];
  const fits = (value: number, axis: number): boolean =>
    Number.isInteger(value) && value >= least && value <= most[axis];
  if (pair.length === 2 && pair.every(fits)) return pair;
  throw new Error(
    `${name} must be a whole number of pixels or a pair [y, x], from ${least} to ${describeShape(most)} for these ` +
      `images, but is ${JSON.stringify(given) ?? 'missing'}.`,
  );
}

/** For each example, a whole number from `least` to `most`, both included, as the shape [n, 1]. */
const drawn = (images: tf.Tensor, least: number, most: number): tf.Tensor =>
  tf
    .randomUniform([images.shape[0], 1], 0, most - least + 1)
    .minimum(most - least)
    .floor()
    .add(least)
    .toInt();

/** Makes values of the shape [n, length] broadcast against `images`, with the length along `axis`. */
const along = (images: tf.Tensor, axis: number, values: tf.Tensor): tf.Tensor =>
  values.reshape(images.shape.map((_, each) => (each === 0 ? values.shape[0] : each === axis ? values.shape[1]! : 1)));

/** Takes each example's own `lines` along `axis`. They are in range, so this skips the check that `tf.gather` adds. */
const picked = (images: tf.Tensor, axis: number, lines: tf.Tensor): tf.Tensor =>
  tf.engine().runKernel('GatherV2', { x: images, indices: lines }, { axis, batchDims: 1 });

/** Mirrors each image with a chance of one half: by default left to right, and not top to bottom. */
function flip<T extends tf.Tensor>(images: T, options: { horizontal?: boolean; vertical?: boolean } = {}): T {
  checkCall('flip', images, options, ['horizontal', 'vertical']);
  const { horizontal = true, vertical = false } = options;
  checkFlags({ horizontal, vertical });
  return tf.tidy(() =>
    [vertical, horizontal].reduce((x, wanted, dimension) => {
      const axis = dimension + 1;
      return wanted ? tf.where(along(x, axis, drawn(x, 0, 1).toBool()), x.reverse<T>(axis), x) : x;
    }, images.clone()),
  );
}

/** Moves each image by up to `pixels` either way along each axis. What comes into view is `fill`, by default 0. */
function shift<T extends tf.Tensor>(images: T, options: { pixels: Pixels; fill?: number }): T {
  checkCall('shift', images, options ?? {}, ['pixels', 'fill']);
  const reaches = forBothAxes('pixels', options?.pixels, 0, images.shape.slice(1, 3));
  const { fill = 0 } = options;
  if (!Number.isFinite(fill)) throw new Error(`fill must be a finite number, but is ${describeValue(fill)}.`);
  return tf.tidy(() =>
    reaches.reduce((x, reach, dimension) => {
      if (reach === 0) return x;
      const axis = dimension + 1;
      const lines = tf.range(0, x.shape[axis], 1, 'int32').add(drawn(x, -reach, reach));
      const nearest = lines.clipByValue(0, x.shape[axis] - 1);
      const inside = along(x, axis, lines.equal(nearest));
      return tf.where(inside, picked(x, axis, nearest), tf.scalar(fill, x.dtype)) as T;
    }, images.clone()),
  );
}

/** Cuts a window of `size` out of each image, at a random place, or with `random: false` at the centre. */
function crop<T extends tf.Tensor>(images: T, options: { size: Pixels; random?: boolean }): T {
  checkCall('crop', images, options ?? {}, ['size', 'random']);
  const size = forBothAxes('size', options?.size, 1, images.shape.slice(1, 3));
  const { random = true } = options;
  checkFlags({ random });
  return tf.tidy(() =>
    size.reduce((x, length, dimension) => {
      const axis = dimension + 1;
      const spare = x.shape[axis] - length;
      if (random && spare > 0) return picked(x, axis, tf.range(0, length, 1, 'int32').add(drawn(x, 0, spare))) as T;
      return x.slice<T>(x.shape.map(() => 0).with(axis, Math.floor(spare / 2)), x.shape.with(axis, length));
    }, images.clone()),
  );
}

/** For `inputPre`, on images of `[n, y, x, channels]` or `[n, y, x]`. Each example gets its own draw. */
export const augment = { flip, shift, crop };
