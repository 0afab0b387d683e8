// The most that is read. docs/data.md states them.
import { BadData } from './source.ts';

export const MOST = {
  /** Of one file, of the arrays together, and of all that archives unpack to. */
  bytes: 2 ** 30,
  /** Of a folder's images together, which are read a few at a time. */
  imageBytes: 32 * 2 ** 30,
  /** Of a table that is text, which has to fit in one string. */
  textBytes: 500 * 2 ** 20,
  /** Of the examples, once they are tensors. */
  tensorBytes: 2 ** 30,
  files: 200_000,
  rows: 10_000_000,
  columns: 20_000,
  classes: 10_000,
  /** Of one image. */
  pixels: 100_000_000,
};

const NOUNS: Record<keyof typeof MOST, string> = {
  bytes: 'bytes',
  imageBytes: 'bytes of images',
  textBytes: 'bytes of text',
  tensorBytes: 'bytes as tensors',
  files: 'files',
  rows: 'rows',
  columns: 'columns',
  classes: 'classes',
  pixels: 'pixels',
};

/** Call it before the memory is spent. */
export function checkLimit(file: string, limit: keyof typeof MOST, amount: number): void {
  if (amount <= MOST[limit]) return;
  const [found, most] = [amount, MOST[limit]].map((number) => number.toLocaleString('en'));
  throw new BadData(file, `It has at least ${found} ${NOUNS[limit]}, and the limit is ${most}.`);
}
