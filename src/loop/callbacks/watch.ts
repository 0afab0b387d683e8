// Follows one metric from validation to validation. The callbacks of this folder use only what a hook file can use.
import type { Metrics, State } from '../hooks.ts';
import { withDefaults } from '../options.ts';

export interface WatchOptions {
  /** `loss`, the default, `accuracy`, or a metric of your own. */
  metric?: string;
  /** Whether less or more is better. It is known for `loss` and `accuracy`. */
  mode?: 'min' | 'max';
  /** A change must be larger than this to count as an improvement. Default 0. */
  minDelta?: number;
}

/** What a callback remembers in `state`. */
interface Progress {
  best?: number;
  bestStep?: number;
  /** The validations since the best one. */
  waited: number;
}

export interface Watch<Own> {
  options: Required<Omit<WatchOptions, 'mode'>> & Own;
  progress(state: State): Progress;
  /** Notes a validation, and tells whether it is the best so far. */
  improves(context: { state: State; step: number; metrics: Metrics }): boolean;
}

const MODES: Record<string, string | undefined> = { loss: 'min', accuracy: 'max' };

export function watch<Own extends object>(name: string, own: Own, given: WatchOptions & Partial<Own>): Watch<Own> {
  const defaults = { metric: 'loss', mode: undefined as string | undefined, minDelta: 0, ...own };
  const options = withDefaults(name, defaults, given as Partial<typeof defaults>);
  const { metric, mode = MODES[metric], minDelta } = options;
  if (mode !== 'min' && mode !== 'max')
    throw new Error(`${name} must be told whether a lower or a higher ${metric} is better: give mode 'min' or 'max'.`);
  const progress = (state: State): Progress => (state[`${name} on ${metric}`] ??= { waited: 0 });
  return {
    options,
    progress,
    improves({ state, step, metrics }) {
      const known = new Map(Object.entries(metrics).filter(([key, each]) => each !== null && key !== 'examples'));
      const value = known.get(metric);
      if (value === undefined)
        throw new Error(`${name} watches ${metric}, but the metrics are: ${[...known.keys()].join(', ')}.`);
      const sofar = progress(state);
      const gain = sofar.best === undefined ? Infinity : mode === 'min' ? sofar.best - value : value - sofar.best;
      const better = Number.isFinite(value) && gain > minDelta;
      Object.assign(sofar, better ? { best: value, bestStep: step, waited: 0 } : { waited: sofar.waited + 1 });
      return better;
    },
  };
}
