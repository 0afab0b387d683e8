// What the CNN's plan takes, and whether the studio's memory grows. Bytes do not drift as times do, so one round serves.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { DEVICES } from '../../src/benchmark/cases.ts';
import { figure } from '../../src/benchmark/figures.ts';
import { ENDLESS, requestFor, STEADY } from '../../src/benchmark/lockstep.ts';
import type { Target } from '../../src/benchmark/targets.ts';
import { withRunner } from '../../src/cli/headless.ts';
import { hooksOf } from '../measure.ts';
import { heapBytes, residentBytes } from '../memory.ts';
import { inStudio, openDraft, press } from '../studio.ts';
import { untilRunsDone, untilStep, watchSteps } from './step-log.ts';

export const planMemory = (): Promise<Target[]> =>
  withRunner(async (run) => {
    const targets: Target[] = [];
    for (const device of DEVICES) {
      const ending = await run({ ...requestFor(hooksOf('cnn'), { device }, ENDLESS), profile: true });
      if (ending.type !== 'profiled') throw new Error(`The step was not profiled: ${JSON.stringify(ending)}`);
      const bytes = Object.values(ending.profile.memory).reduce((sum, each) => sum + each);
      targets.push({ what: `cnn on ${device}: the plan's memory`, value: bytes / 1e6, unit: ' MB', most: 32 });
    }
    return targets;
  });

/** The page keeps each step's figures, and the engine compiles more as it goes. A leak of 1 kB a step is past this. */
const FLAT_MB = 4;
/** A process hands freed memory back when it likes. A leak of one run's data set or WebAssembly memory is past this. */
const FLAT_PROCESS_MB = 40;

type Sample = Record<'page' | 'workers' | 'process', number>;

async function sample(page: Page): Promise<Sample> {
  // The store finishes its writing, and a worker that was ended goes.
  await sleep(2000);
  const heaps = await heapBytes(page);
  await sleep(1000);
  return { ...heaps, process: (await residentBytes(page))() };
}

function growth(over: string, before: Sample, after: Sample): Target[] {
  const row = (name: string, part: keyof Sample, most: number): Target => {
    const what = `${over}: growth of ${name} (from ${figure(before[part] / 1e6)} MB)`;
    return { what, value: (after[part] - before[part]) / 1e6, unit: ' MB', most };
  };
  return [
    row("the page's heap", 'page', FLAT_MB),
    ...(before.workers + after.workers > 0 ? [row("the worker's heap", 'workers', FLAT_MB)] : []),
    // Only Linux tells it.
    ...(before.process > 0 ? [row('the resident memory', 'process', FLAT_PROCESS_MB)] : []),
  ];
}

/** By the first sample, the run has been through an epoch and a validation, and has compiled all that it needs. */
export const longRun = (): Promise<Target[]> =>
  inStudio(async (page) => {
    await openDraft(page, hooksOf('cnn'), { device: 'cpu', replicas: 1, epochs: 1000 });
    await watchSteps(page);
    async function sampleAt(step: number, button: string): Promise<Sample> {
      await press(page, button, 'Training');
      await untilStep(page, step);
      await press(page, 'Pause', 'Paused');
      return sample(page);
    }
    const before = await sampleAt(1000, 'Run');
    if (before.workers === 0) throw new Error('The training worker was not found.');
    return growth('5,000 steps', before, await sampleAt(6000, 'Resume'));
  });

/** They follow three runs, in which the page loads the code of its charts and the engine compiles it. */
export const manyRuns = (): Promise<Target[]> =>
  inStudio(async (page) => {
    const source = hooksOf('cnn').replace('defineHooks({', '$& atStep: { 20: ({ stop }) => stop() },');
    await openDraft(page, source, { ...STEADY, device: 'cpu' });
    await watchSteps(page);
    let done = 0;
    async function sampleAfter(runs: number): Promise<Sample> {
      for (let run = 0; run < runs; run++) {
        await page.getByRole('button', { name: 'Run', exact: true }).click();
        await untilRunsDone(page, ++done);
      }
      return sample(page);
    }
    return growth('20 runs in a row', await sampleAfter(3), await sampleAfter(20));
  });
