// Which of a run's checkpoints and grids stay.
import type { Checkpoint } from '../worker/protocol.ts';

type Labelled = Pick<Checkpoint, 'labels'>;

/** A checkpoint that takes the place of another takes its labels too. */
export function inheritLabels<Newer extends Labelled>(newer: Newer, replaced: Labelled | undefined): Newer {
  if (!replaced?.labels?.length) return newer;
  return { ...newer, labels: [...new Set([...replaced.labels, ...(newer.labels ?? [])])] };
}

/** Of checkpoints, oldest first, the newest with each label. */
function newestLabelled<Each extends Labelled>(checkpoints: Each[]): Each[] {
  const newest = new Map(checkpoints.flatMap((each) => (each.labels ?? []).map((label) => [label, each] as const)));
  return checkpoints.filter((each) => [...newest.values()].includes(each));
}

/** Of checkpoints, oldest first, the newest `keep` and the newest with each label. */
export function keptCheckpoints<Each extends Labelled>(checkpoints: Each[], keep: number): Each[] {
  const kept = new Set([...checkpoints.slice(-Math.max(1, keep)), ...newestLabelled(checkpoints)]);
  return checkpoints.filter((each) => kept.has(each));
}

/** Of checkpoints, oldest first, the newest that fit in `bytes`, and in any case the last and the newest with each label. */
export function checkpointsWithin(checkpoints: Checkpoint[], bytes: number): Checkpoint[] {
  const size = checkpoints.at(-1)?.tensors.reduce((sum, { values }) => sum + values.byteLength, 0);
  return keptCheckpoints(checkpoints, Math.floor(bytes / (size || 1)));
}

/** At most `most` of some rising steps: the first, the last, and the others about evenly spread. */
export function spreadSteps(steps: number[], most: number): number[] {
  let kept = [...steps];
  while (kept.length > 8 * most) kept = kept.filter((_, at, { length }) => at % 2 === 0 || at === length - 1);
  const gapWithout = (at: number): number => kept[at + 1] - kept[at - 1];
  while (kept.length > most) {
    let closest = 1;
    for (let at = 2; at < kept.length - 1; at++) if (gapWithout(at) < gapWithout(closest)) closest = at;
    kept.splice(closest, 1);
  }
  return kept;
}

/** The same for things that each belong to a step of their own. */
export function spreadOut<Each extends { step: number }>(all: Each[], most: number): Each[] {
  if (all.length <= most) return all;
  const steps = all.map(({ step }) => step);
  const kept = new Set(spreadSteps(steps, most));
  return all.filter(({ step }) => kept.has(step));
}
