import type { Reading } from '../source.ts';

/** The same reading, for a part of the work that takes the progress from `start` to `end`. */
export const stage = ({ options, progress }: Reading, start: number, end: number): Reading => ({
  options,
  progress: (share, doing) => progress(start + share * (end - start), doing),
});
