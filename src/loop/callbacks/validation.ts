// Callbacks that act on how the validations go.
import type { Callback } from '../hooks.ts';
import { slots } from '../slots.ts';
import { averages } from './average.ts';
import { watch, type WatchOptions } from './watch.ts';

export interface EarlyStoppingOptions extends WatchOptions {
  /** The validations in a row that may bring no improvement. Default 3. */
  patience?: number;
  /** Whether the run ends with the weights of its best validation. Default false. */
  restoreBest?: boolean;
}

export function earlyStopping(given: EarlyStoppingOptions = {}): Callback {
  const { options, progress, improves } = watch('earlyStopping', { patience: 3, restoreBest: false }, given);
  const { metric, patience, restoreBest } = options;
  const best = slots(`best ${metric}`);
  return {
    afterValidation(context) {
      if (improves(context)) {
        // Where the weights are averaged, it is the averages that were validated.
        const averaged = new Set(averages.owners());
        for (const each of restoreBest ? context.variables : [])
          best.of(each).assign(averaged.has(each) ? averages.of(each) : each);
        return;
      }
      const { waited, bestStep } = progress(context.state);
      if (waited < patience) return;
      console.log(`Stopping early: ${metric} has not improved since step ${bestStep ?? 0}.`);
      context.stop();
    },
    atEnd() {
      const averaged = new Set(averages.owners());
      for (const each of restoreBest ? best.owners() : []) {
        each.assign(best.of(each));
        if (averaged.has(each)) averages.of(each).assign(each);
      }
    },
  };
}

/** Takes a checkpoint at each new best validation. The newest of them is never dropped. */
export function keepBest(given: WatchOptions = {}): Callback {
  const { options, improves } = watch('keepBest', {}, given);
  return {
    afterValidation(context) {
      if (improves(context)) context.checkpoints.save({ label: `best ${options.metric}` });
    },
  };
}

export interface PlateauOptions extends WatchOptions {
  /** The validations in a row that may bring no improvement. Default 2. */
  patience?: number;
  /** Multiplies the rate. Default 0.1. */
  factor?: number;
  /** Default 0. */
  minLr?: number;
}

export function reduceLrOnPlateau(given: PlateauOptions = {}): Callback {
  const { options, progress, improves } = watch('reduceLrOnPlateau', { patience: 2, factor: 0.1, minLr: 0 }, given);
  const { metric, patience, factor, minLr } = options;
  if (factor >= 1) throw new Error(`factor must be less than 1, but is ${factor}.`);
  return {
    afterValidation(context) {
      const { state, lr, setLr } = context;
      if (improves(context) || progress(state).waited < patience || lr <= minLr) return;
      const lower = Math.max(lr * factor, minLr);
      console.log(`${metric} has reached a plateau, so the rate is now ${lower.toPrecision(3)}.`);
      setLr(lower);
      progress(state).waited = 0;
    },
  };
}
