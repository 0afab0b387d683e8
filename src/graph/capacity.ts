// How much the run's device holds, so that a variable which cannot fit is refused before its values are made.
import * as tf from '@tensorflow/tfjs';
import { describeShape } from './nest.ts';
import { sizeOf } from './node.ts';

/** No device addresses more bytes. */
export const MOST_BYTES = 2 ** 32;

let capacity = MOST_BYTES;

export function setCapacity(bytes: number): void {
  capacity = bytes;
}

export const deviceCapacity = (): number => capacity;

export const shortfall = (needed: number, available: number): string =>
  `${needed.toLocaleString('en')} bytes, but the device has ${available.toLocaleString('en')}`;

/** Every variable lives on the device, an optimizer's slots included. */
export function checkRoomForVariable(shape: number[]): void {
  const variables = Object.values(tf.engine().registeredVariables);
  const needed = 4 * variables.reduce((total, { size }) => total + size, sizeOf(shape));
  if (needed <= capacity) return;
  throw new Error(
    `With one more of the shape ${describeShape(shape)}, the variables of the model and its optimizer need ` +
      `${shortfall(needed, capacity)}. Use a smaller model.`,
  );
}

/** A tensor may be a data set, which stays on the host. So only one that is beyond every device is refused. */
export function checkRoomForTensor(shape: number[]): void {
  const needed = 4 * sizeOf(shape);
  if (needed <= MOST_BYTES) return;
  throw new Error(`A tensor of the shape ${describeShape(shape)} needs ${shortfall(needed, capacity)}.`);
}
