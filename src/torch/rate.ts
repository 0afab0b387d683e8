// The learning rate of an export.
import { encodeNpy } from '../data/npy.ts';
import { recipeOf, type Schedule } from '../loop/optimizers/schedules.ts';
import type { Run } from '../loop/run.ts';
import type { Folder } from './folder.ts';
import { snakeCase } from './writing/names.ts';

/** A schedule of the user's own is JavaScript, so its rates are listed, for this many steps. */
const LISTED_STEPS = 1_000_000;

function pythonFor(rate: number | Schedule): string | undefined {
  if (typeof rate === 'number') return `schedules.constant(${rate})`;
  const recipe = recipeOf(rate);
  if (!recipe) return undefined;
  const options = Object.entries(recipe.options).map(([name, value]) => [
    snakeCase(name),
    name === 'then' ? pythonFor(value) : String(value).replace('Infinity', "float('inf')"),
  ]);
  if (options.some(([, text]) => text === undefined)) return undefined;
  return `schedules.${snakeCase(recipe.name)}(${options.map((pair) => pair.join('=')).join(', ')})`;
}

/** Gives Python for a function from the step to the rate. */
export function exportRate({ setup, lr, lrIsSet, step }: Run, folder: Folder): string {
  const known = pythonFor(lrIsSet ? lr : (setup.optimizer.lr ?? setup.settings.lr));
  if (known) return known;
  const rates: number[] = [];
  try {
    while (rates.length < LISTED_STEPS) rates.push(setup.optimizer.lrAt(step + 1 + rates.length)!);
  } catch {
    // A schedule need not go on past the run's end.
  }
  const last = step + rates.length;
  folder.warn(
    `The schedule is a function of the hook file's, so its rates are listed up to step ${last}. The last holds from then on.`,
  );
  const changing = rates.slice(0, rates.findLastIndex((rate) => rate !== rates.at(-1)) + 2);
  const values = Float64Array.from(changing.length > 0 ? changing : [lr]);
  folder.add('rates.npy', encodeNpy({ shape: [values.length], dtype: 'float32' }, values));
  return `schedules.table('rates.npy', first_step=${step + 1})`;
}
