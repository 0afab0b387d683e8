// The settings of a run: their defaults, and the one check that the hook file, the form and the flags all pass.
import { MOST_REPLICAS } from '../distribute/shards.ts';

export const DEVICE_CHOICES = ['auto', 'webgpu', 'cpu', 'reference'] as const;
export const NON_FINITE_CHOICES = ['continue', 'skip', 'pause'] as const;
export const PRECISION_CHOICES = ['float32', 'mixed'] as const;

export interface Settings {
  /** Examples in a step, over all replicas. Default 64. */
  batchSize: number;
  /** The learning rate that `createOpt` receives. Default 1e-3. */
  lr: number;
  /** Default 1. */
  epochs: number;
  /** The virtual devices that share each batch. Default 1. */
  replicas: number;
  /** Every random number of the run follows from it. Default 0. */
  seed: number;
  /** Whether the default `makeBatches` shuffles each epoch. Default true. */
  shuffle: boolean;
  /** Whether to leave out a short last batch. Default false. */
  dropRemainder: boolean;
  /** Validates after every so many steps, and at the end. With 0, the default, it does so after each epoch. */
  validateEvery: number;
  /** `auto`, the default, takes `webgpu` on a hardware adapter and `cpu` elsewhere. */
  device: (typeof DEVICE_CHOICES)[number];
  /** For a step with NaN or infinity: `continue`, the default, takes it, `skip` undoes it, and `pause` halts before it. */
  onNonFinite: (typeof NON_FINITE_CHOICES)[number];
  /** `mixed` keeps activations and their gradients as float16, and scales the loss. Default `float32`. */
  precision: (typeof PRECISION_CHOICES)[number];
}

export const DEFAULT_SETTINGS: Settings = {
  batchSize: 64,
  lr: 1e-3,
  epochs: 1,
  replicas: 1,
  seed: 0,
  shuffle: true,
  dropRemainder: false,
  validateEvery: 0,
  device: 'auto',
  onNonFinite: 'continue',
  precision: 'float32',
};

interface Rule {
  expected: string;
  accepts(value: unknown): boolean;
}

const wholeNumber = (least: number, most: number): Rule => ({
  expected: `a whole number from ${least} to ${most}`,
  accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most,
});

const oneOf = (choices: readonly unknown[]): Rule => ({
  expected: choices.join(', ').replace(/, (?!.*, )/, ' or '),
  accepts: (value) => choices.includes(value),
});

const RULES: Record<keyof Settings, Rule> = {
  batchSize: wholeNumber(1, 2 ** 20),
  lr: {
    expected: 'a finite number that is 0 or more',
    accepts: (value) => typeof value === 'number' && Number.isFinite(value) && value >= 0,
  },
  epochs: wholeNumber(1, 1e9),
  replicas: wholeNumber(1, MOST_REPLICAS),
  seed: wholeNumber(0, 2 ** 32 - 1),
  shuffle: oneOf([true, false]),
  dropRemainder: oneOf([true, false]),
  validateEvery: wholeNumber(0, 1e9),
  device: oneOf(DEVICE_CHOICES),
  onNonFinite: oneOf(NON_FINITE_CHOICES),
  precision: oneOf(PRECISION_CHOICES),
};

/** Says what is wrong with a setting's value, or gives `undefined` for a good one. */
export function settingProblem(name: keyof Settings, value: unknown): string | undefined {
  if (RULES[name].accepts(value)) return undefined;
  const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return `${name} must be ${RULES[name].expected}, but is ${shown}.`;
}
