// The flags' values, checked as they are parsed.
import { InvalidArgumentError, Option } from 'commander';
import {
  DEVICE_CHOICES,
  NON_FINITE_CHOICES,
  PRECISION_CHOICES,
  settingProblem,
  type Settings,
} from '../worker/protocol.ts';

/** `Number` alone would take an empty text for 0. Text that is no number stays text, for the message to quote. */
export const numberOrText = (text: string): number | string =>
  /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : text;

/** Commander names each option's value after its flag, which makes it the setting's name. */
const SETTING_FLAGS = {
  device: ['--device <name>', DEVICE_CHOICES.join(', ')],
  epochs: ['--epochs <n>', 'passes over the training data'],
  replicas: ['--replicas <n>', 'virtual devices that share each batch'],
  batchSize: ['--batch-size <n>', 'examples in a step, over all replicas'],
  lr: ['--lr <x>', 'learning rate'],
  validateEvery: ['--validate-every <n>', 'steps between validations; 0 validates after each epoch'],
  seed: ['--seed <n>', 'every random number of the run follows from it'],
  onNonFinite: ['--on-non-finite <what>', `for a step with NaN or infinity: ${NON_FINITE_CHOICES.join(', ')}`],
  precision: ['--precision <name>', PRECISION_CHOICES.join(', ')],
} satisfies Partial<Record<keyof Settings, [flag: string, help: string]>>;

/** The flag that overrides one of the hook file's settings. */
export function settingOption(name: keyof typeof SETTING_FLAGS): Option {
  return new Option(...SETTING_FLAGS[name]).argParser((text) => {
    const value = numberOrText(text);
    const problem = settingProblem(name, value);
    if (problem) throw new InvalidArgumentError(problem);
    return value;
  });
}

export const modelOption = (): Option =>
  new Option('--model <path>', 'a model saved by TensorFlow.js, for createModel: its model.json, or the folder');

/** A parser for the flags that are not settings. */
export function wholeNumber(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    const value = numberOrText(text);
    if (typeof value === 'number' && Number.isSafeInteger(value) && value >= least && value <= most) return value;
    const range = most === Infinity ? `that is ${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}
