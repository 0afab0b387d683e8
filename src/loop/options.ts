// Objects of numeric options, as optimizers, schedules, losses and callbacks take them.
import { checkKeys } from '../graph/spelling.ts';

/** Options that are shares, and so must stay below 1 or reach it at most. */
const BELOW_ONE = ['beta1', 'beta2', 'rho'];
const AT_MOST_ONE = ['momentum', 'labelSmoothing', 'rise'];

export function checkNumber(name: string, value: unknown): void {
  const most = BELOW_ONE.includes(name) ? ' and less than 1' : AT_MOST_ONE.includes(name) ? ' and at most 1' : '';
  const fits =
    typeof value === 'number' &&
    value >= 0 &&
    (BELOW_ONE.includes(name) ? value < 1 : AT_MOST_ONE.includes(name) ? value <= 1 : value < Infinity);
  if (!fits) throw new Error(`${name} must be a finite number that is 0 or more${most}, but is ${String(value)}.`);
}

export function checkCount(name: string, value: number, least: number): void {
  if (!Number.isInteger(value) || value < least)
    throw new Error(`${name} must be a whole number from ${least}, but is ${value}.`);
}

/** Fills in the defaults, and checks every option whose default is a number. A default of NaN marks a required one. */
export function withDefaults<Options extends object>(
  owner: string,
  defaults: Options,
  given: Partial<Options>,
): Options {
  checkKeys(given, `an option of ${owner}`, Object.keys(defaults));
  const entries = Object.entries(defaults).map(([name, fallback]) => {
    const value = given[name as keyof Options] ?? fallback;
    if (Number.isNaN(fallback) && Number.isNaN(value)) throw new Error(`${owner} needs the option ${name}.`);
    if (typeof fallback === 'number') checkNumber(name, value);
    return [name, value];
  });
  return Object.fromEntries(entries);
}
