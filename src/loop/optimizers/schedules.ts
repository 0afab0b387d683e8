// Learning rates that change with the step. The host computes them, so they compile nothing anew.
import { withDefaults } from '../options.ts';

/** Gives the rate for a step, from 1. */
export type Schedule = (step: number) => number;

/** Which of the schedules below a function is. */
export interface Recipe {
  name: 'cosine' | 'step' | 'warmUp' | 'oneCycle';
  options: Record<string, number | Schedule>;
}

const recipes = new WeakMap<Schedule, Recipe>();

export const recipeOf = (schedule: Schedule): Recipe | undefined => recipes.get(schedule);

function made(name: Recipe['name'], options: Recipe['options'], schedule: Schedule): Schedule {
  recipes.set(schedule, { name, options });
  return schedule;
}

/** Goes from `from` to `to` along half a cosine, as `progress` goes from 0 to 1, and stays there. */
const eased = (from: number, to: number, progress: number): number =>
  progress < 1 ? to + ((from - to) * (1 + Math.cos(Math.PI * progress))) / 2 : to;

/** Falls from `lr` at the first step to `finalLr`, by default 0, after `steps` steps. */
export function cosine(options: { lr: number; steps: number; finalLr?: number }): Schedule {
  const { lr, steps, finalLr } = withDefaults('cosine', { lr: NaN, steps: NaN, finalLr: 0 }, options);
  return made('cosine', { lr, steps, finalLr }, (step) => eased(lr, finalLr, (step - 1) / steps));
}

/** Multiplies `lr` by `factor`, by default 0.1, after every `every` steps. */
export function step(options: { lr: number; every: number; factor?: number }): Schedule {
  const { lr, every, factor } = withDefaults('step', { lr: NaN, every: NaN, factor: 0.1 }, options);
  if (every < 1) throw new Error(`every must be 1 or more, but is ${every}.`);
  return made('step', { lr, every, factor }, (now) => lr * factor ** Math.floor((now - 1) / every));
}

/** Rises in a line for `steps` steps to `then`. A schedule that is given as `then` begins after them. */
export function warmUp(options: { steps: number; then: number | Schedule }): Schedule {
  const { steps, then } = withDefaults<{ steps: number; then?: number | Schedule }>(
    'warmUp',
    { steps: NaN, then: undefined },
    options,
  );
  if (then === undefined) throw new Error('warmUp needs the option then: a rate or a schedule.');
  const after: Schedule = typeof then === 'function' ? then : () => then;
  return made('warmUp', { steps, then }, (step) => (step <= steps ? (after(1) * step) / steps : after(step - steps)));
}

/** As PyTorch's OneCycleLR: from `lr / 25` up to `lr` over the share `rise` of the steps, by default 0.3, then down to nearly 0. */
export function oneCycle(options: { lr: number; steps: number; rise?: number }): Schedule {
  const { lr, steps, rise } = withDefaults('oneCycle', { lr: NaN, steps: NaN, rise: 0.3 }, options);
  const peak = rise * steps;
  return made('oneCycle', { lr, steps, rise }, (step) =>
    step < peak ? eased(lr / 25, lr, (step - 1) / (peak - 1)) : eased(lr, lr / 25e4, (step - peak) / (steps - peak)),
  );
}
