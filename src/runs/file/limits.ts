// How large a run file may be. What is written must be readable, so both sides hold to these.
import type { Checkpoint } from '../../worker/protocol.ts';
import { keptCheckpoints } from '../retention.ts';

export const MOST_UNPACKED_BYTES = 2 * 2 ** 30;
/** Of one part that is text. Engines hold no string of more than twice this. */
export const MOST_TEXT_BYTES = 256 * 2 ** 20;
/** The metrics of this many steps fill a file. */
export const MOST_STEPS = 50_000_000;
const MOST_CHECKPOINTS = 10_000;

export interface Outline extends Pick<Checkpoint, 'step' | 'labels'> {
  tensors: { shape: number[] }[];
}

export const countValues = ({ tensors }: Pick<Outline, 'tensors'>): number =>
  tensors.reduce((sum, { shape }) => sum + shape.reduce((product, size) => product * size, 1), 0);

/** Of checkpoints, oldest first, the newest, the labelled and the pinned, and then the newest others that fit. */
export function fittingCheckpoints<Each extends Outline>(
  all: Each[],
  pinned: number[] = [],
  room = MOST_UNPACKED_BYTES,
  bytesOf = (each: Each): number => 4 * countValues(each),
): Each[] {
  const kept = new Set([...keptCheckpoints(all, 1), ...all.filter(({ step }) => pinned.includes(step))]);
  for (const each of kept) room -= bytesOf(each);
  for (const each of all.toReversed().filter((other) => !kept.has(other))) {
    room -= bytesOf(each);
    if (room < 0 || kept.size >= MOST_CHECKPOINTS) break;
    kept.add(each);
  }
  return all.filter((each) => kept.has(each));
}

export const describeLeftOut = (count: number): string =>
  `A run file holds ${MOST_UNPACKED_BYTES / 2 ** 30} GiB at most, so it leaves out the oldest ` +
  `${count === 1 ? 'checkpoint' : `${count} checkpoints`} without a label or a pin.`;
