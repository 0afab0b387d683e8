// Which step a person means by pointing at a chart of the loss.
import type { Metrics } from '../../runs/metrics.ts';
import { NOT_FINITE } from '../../runs/step-marks.ts';

/**
 * Within `reach` steps of `aim`: the nearest step at which a stretch of NaN or infinity begins, or else the greatest
 * loss. Inside such a stretch it is the step aimed at.
 */
export function spikeNear(
  { columns, marks, steps }: Pick<Metrics, 'columns' | 'marks' | 'steps'>,
  aim: number,
  reach: number,
): number {
  const { loss } = columns;
  const within = (step: number): number => Math.max(1, Math.min(steps, Math.round(step)));
  const isFaulty = (step: number): boolean =>
    step > 0 && (!Number.isFinite(loss[step - 1]) || (marks[step - 1] & NOT_FINITE) > 0);
  let [greatest, onset] = [within(aim), Infinity];
  for (let step = within(aim - reach); step <= within(aim + reach); step++) {
    if (isFaulty(step) && !isFaulty(step - 1) && Math.abs(step - aim) < Math.abs(onset - aim)) onset = step;
    if (loss[step - 1] > loss[greatest - 1]) greatest = step;
  }
  return onset === Infinity ? greatest : onset;
}
