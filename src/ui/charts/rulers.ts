// Where each step of a run lies on the x axis: by its number, by the epoch, or by the time that it had trained.
import { firstWhere } from '../../runs/bisect.ts';
import { clockOf, secondsAt } from '../../runs/clock.ts';
import type { History } from '../../runs/history.ts';
import type { Metrics } from '../../runs/metrics.ts';
import type { Preferences } from '../state/preferences.ts';

/** The places of the steps from 1 to `steps`, which never fall. */
export interface Ruler {
  steps: number;
  at(step: number): number;
}

export type Span = [from: number, to: number];

/** Of the epochs that have begun. Steps are only ever appended, so these do not change. */
const starts = new WeakMap<Metrics, Map<number, number>>();

function stepsBefore(metrics: Metrics, epoch: number): number {
  const known = starts.get(metrics) ?? starts.set(metrics, new Map()).get(metrics)!;
  const steps = known.get(epoch) ?? firstWhere(0, metrics.steps, (at) => metrics.valueAt('epoch', at + 1)! >= epoch);
  if (steps < metrics.steps) known.set(epoch, steps);
  return steps;
}

function epochsAt({ metrics, record }: History, step: number): number {
  const epoch = metrics.valueAt('epoch', step);
  if (!epoch) return (step * record.epoch) / Math.max(1, record.step);
  const [start, end] = [stepsBefore(metrics, epoch), stepsBefore(metrics, epoch + 1)];
  // The epoch under way is taken to be as long as the one before it.
  const expected =
    epoch > 1 ? start - stepsBefore(metrics, epoch - 1) : (record.totalSteps ?? 0) / (record.settings?.epochs ?? 1);
  return epoch - 1 + (step - start) / Math.max(1, end - start, end === metrics.steps ? expected : 0);
}

/** Gives nothing for the time of a run that has no record of it. */
export function rulerOf(history: History, unit: Preferences['xUnit']): Ruler | undefined {
  const { steps } = history.metrics;
  if (unit === 'step') return { steps, at: (step) => step };
  if (unit === 'epoch') return { steps, at: (step) => epochsAt(history, step) };
  const clock = clockOf(history.record);
  return clock && { steps, at: (step) => secondsAt(clock, step) };
}

/** The step that lies nearest to `x`. */
export function stepAt({ steps, at }: Ruler, x: number): number {
  const next = firstWhere(1, steps, (step) => at(step) >= x);
  return next > 1 && x - at(next - 1) < at(next) - x ? next - 1 : next;
}

/** The first and the last step that lie in a span of places. The last comes before the first if there are none. */
export const stepsIn = ({ steps, at }: Ruler, [from, to]: Span): Span => [
  firstWhere(1, steps + 1, (step) => at(step) >= from),
  firstWhere(1, steps + 1, (step) => at(step) > to) - 1,
];
