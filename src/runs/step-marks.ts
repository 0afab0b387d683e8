// What was amiss in a step, as the bits of one byte. They are part of the format.
import type { Symptom } from '../worker/protocol.ts';
import type { Step } from './format.ts';

const SYMPTOM_BITS: Record<Symptom, number> = { loss: 1, gradients: 2, weights: 4 };
export const NOT_FINITE = 7;
export const RESCALED = 8;

export const markOf = ({ symptoms = [], rescaled }: Step): number =>
  symptoms.reduce((bits, symptom) => bits | SYMPTOM_BITS[symptom], rescaled ? RESCALED : 0);

/** Of the steps past `after`, up to `last`, how many have any of `bits`. */
export function countMarked(marks: Uint8Array, bits: number, after = 0, last = Infinity): number {
  const end = Math.min(last, marks.length);
  let count = 0;
  for (let at = after; at < end; at++) if (marks[at] & bits) count++;
  return count;
}
