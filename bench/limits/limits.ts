// The targets beside the step's time. `limits:NAME` is the filter of each.
import type { Target } from '../../src/benchmark/targets.ts';
import { hostCosts } from './host.ts';
import { manyRuns, planMemory, longRun } from './memory.ts';
import { moreExamples, moreOps, moreThreads } from './scaling.ts';
import { studioSpeed } from './studio-speed.ts';

const LIMITS: Record<string, (rounds: number) => Promise<Target[]>> = {
  host: hostCosts,
  studio: studioSpeed,
  threads: moreThreads,
  batch: moreExamples,
  ops: moreOps,
  plan: planMemory,
  memory: longRun,
  runs: manyRuns,
};

export const isOfLimits = (filter: string): boolean => filter.split(':')[0] === 'limits';

export function selectLimits(filters: string[]): string[] {
  const all = Object.keys(LIMITS).map((name) => `limits:${name}`);
  const unknown = filters.find((filter) => isOfLimits(filter) && filter !== 'limits' && !all.includes(filter));
  if (unknown) throw new Error(`There is no ${unknown}. There are:\n${all.join('\n')}`);
  const whole = filters.length === 0 || filters.includes('limits') || filters.includes('targets');
  return all.filter((name) => whole || filters.includes(name));
}

/** One that fails has a row that says so, and the others go on. */
export async function measureLimits(names: string[], rounds: number): Promise<Target[]> {
  const targets: Target[] = [];
  for (const name of names) {
    console.error(name);
    try {
      targets.push(...(await LIMITS[name.split(':')[1]](rounds)));
    } catch (error) {
      console.error(`${name} failed: ${(error as Error).message}`);
      targets.push({ what: name, value: NaN });
      process.exitCode = 1;
    }
  }
  return targets;
}
