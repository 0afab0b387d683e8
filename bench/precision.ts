// What mixed precision saves in memory and costs in time, for the reference CNN with the settings of its recipe.
import { readFileSync } from 'node:fs';
import { withRunner } from '../src/cli/headless.ts';
import { PRECISION_CHOICES, type Settings } from '../src/loop/settings.ts';
import { WARM_UP_STEPS, type Device } from '../src/benchmark/cases.ts';
import { figure, median } from '../src/benchmark/figures.ts';
import { withPlanner } from './planner.ts';

const SOURCE = readFileSync(new URL('../src/recipes/fashion-cnn.ts', import.meta.url), 'utf8');
const STEPS: [Device, number][] = [
  ['cpu', 200],
  ['webgpu', 10],
];

const scratchBytes = (): Promise<number[]> =>
  withPlanner(async (planOfStep) => {
    const bytes: number[] = [];
    for (const precision of PRECISION_CHOICES) bytes.push(4 * (await planOfStep(SOURCE, { precision })).sizes.scratch);
    return bytes;
  });

async function msPerStep(overrides: Partial<Settings>, steps: number): Promise<number> {
  const ending = await withRunner((run) =>
    run({ source: SOURCE, overrides, stopAtStep: WARM_UP_STEPS + steps, predictions: false, checkpoints: false }),
  );
  if (ending.type !== 'done') throw new Error(`The run did not finish: ${JSON.stringify(ending)}`);
  return ending.summary.msPerStep!;
}

const row = (what: string, [full, mixed]: number[], show: (value: number) => string): string =>
  `| ${what} | ${show(full)} | ${show(mixed)} | ${(mixed / full).toFixed(3)} |`;

export async function precisionReport(rounds: number): Promise<string> {
  const rows = [row('activations and all other scratch, bytes', await scratchBytes(), (n) => n.toLocaleString('en'))];
  for (const [device, steps] of STEPS) {
    const times = PRECISION_CHOICES.map((): number[] => []);
    for (let round = 0; round < rounds; round++) {
      for (const [at, precision] of PRECISION_CHOICES.entries())
        times[at].push(await msPerStep({ device, precision }, steps));
    }
    rows.push(row(`step on ${device}, ms`, times.map(median), figure));
  }
  return ['| reference CNN | float32 | mixed | ratio |', '| --- | ---: | ---: | ---: |', ...rows].join('\n');
}
