// The studio against the command line, by the wall clock: a run's own figure leaves out what is no part of a step.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { ENDLESS, requestFor, STEADY } from '../../src/benchmark/lockstep.ts';
import type { Target } from '../../src/benchmark/targets.ts';
import { withRunner } from '../../src/cli/headless.ts';
import { hooksOf } from '../measure.ts';
import { inStudio, openDraft, press } from '../studio.ts';
import { compareTimes } from './pairs.ts';
import { lastStep, untilStep, watchSteps } from './step-log.ts';

/** The charts, the grid and the layer statistics load and compile at first. The timed stretch holds one checkpoint. */
const [WARM_UP_MS, TIMED_MS] = [3000, 10_000];

async function msPerStep(page: Page): Promise<number> {
  await untilStep(page, 1);
  await sleep(WARM_UP_MS);
  const from = await lastStep(page);
  await sleep(TIMED_MS);
  const to = await lastStep(page);
  return (to.ms - from.ms) / (to.step - from.step);
}

const onCommandLine = (): Promise<number> =>
  withRunner(async (run, page) => {
    await watchSteps(page);
    const enough = new AbortController();
    const ended = run(requestFor(hooksOf('cnn'), { device: 'cpu' }, ENDLESS), { signal: enough.signal });
    return (await Promise.all([msPerStep(page).finally(() => enough.abort()), ended]))[0];
  });

const onScreen = (): Promise<number> =>
  inStudio(async (page) => {
    await page.setViewportSize({ width: 1440, height: 900 });
    await openDraft(page, hooksOf('cnn'), { ...STEADY, device: 'cpu', epochs: 1000 });
    await watchSteps(page);
    await press(page, 'Run', 'Training');
    const ms = await msPerStep(page);
    for (const drawn of ['figure[aria-label=Loss] path', 'canvas[role=img]'])
      if ((await page.locator(drawn).count()) === 0) throw new Error(`The studio has not drawn ${drawn}.`);
    return ms;
  });

/** On `cpu` the screen and the training share the cores, which is the harder case. */
export async function studioSpeed(rounds: number): Promise<Target[]> {
  const { ratio, both } = await compareTimes([onScreen, onCommandLine], rounds, (time) => time());
  const what = `cnn on cpu: the studio's speed against the command line's (${both})`;
  return [{ what, value: 100 * ratio, unit: '%', least: 90 }];
}
