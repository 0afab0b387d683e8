// The studio against the command line, by the wall clock: a run's own figure leaves out what is no part of a step.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { figure, median } from '../../src/benchmark/figures.ts';
import { ENDLESS, requestFor, STEADY } from '../../src/benchmark/lockstep.ts';
import type { Target } from '../../src/benchmark/targets.ts';
import { BUILT_SITE } from '../../src/cli/server.ts';
import { hooksOf } from '../measure.ts';
import { inStudio, openDraft, press } from '../studio.ts';
import { withPlayer } from '../turns.ts';
import { lastStep, untilStep, watchSteps } from './step-log.ts';

/** By this step the charts, the grid and the layer statistics have loaded and compiled. */
const WARM_STEP = 500;
/** The studio draws more often for two seconds after a Resume. */
const [SETTLING_MS, TIMED_MS] = [2500, 3000];
const TURNS_A_ROUND = 3;

async function studioTurn(page: Page): Promise<number> {
  await press(page, 'Resume', 'Training');
  await sleep(SETTLING_MS);
  const from = await lastStep(page);
  await sleep(TIMED_MS);
  const to = await lastStep(page);
  await press(page, 'Pause', 'Paused');
  await sleep(500);
  return (to.ms - from.ms) / (to.step - from.step);
}

/** On `cpu` the screen and the training share the cores, which is the harder case. */
export const studioSpeed = (rounds: number): Promise<Target[]> =>
  withPlayer(BUILT_SITE, requestFor(hooksOf('cnn'), { device: 'cpu' }, ENDLESS), (commandLine) =>
    inStudio(async (page) => {
      await page.setViewportSize({ width: 1440, height: 900 });
      await openDraft(page, hooksOf('cnn'), { ...STEADY, device: 'cpu', epochs: 1000 });
      await watchSteps(page);
      await press(page, 'Run', 'Training');
      await untilStep(page, WARM_STEP);
      await press(page, 'Pause', 'Paused');
      for (const drawn of ['figure[aria-label=Loss] path', 'canvas[role=img]'])
        await page.locator(drawn).first().waitFor({ state: 'attached' });

      const bare = (): Promise<number> => commandLine.turn(TIMED_MS).then(({ ms, steps }) => ms / steps);
      await bare();
      const turns: { onScreen: number; share: number }[] = [];
      // Each turn of the studio is held against the command line's before and after it.
      for (let before = await bare(); turns.length < TURNS_A_ROUND * rounds;) {
        const [onScreen, after] = [await studioTurn(page), await bare()];
        turns.push({ onScreen, share: (before + after) / 2 / onScreen });
        before = after;
      }
      const ms = figure(median(turns.map(({ onScreen }) => onScreen)));
      const what = `cnn on cpu: the studio's speed (${ms} ms) against the command line's`;
      return [{ what, value: 100 * median(turns.map(({ share }) => share)), unit: '%', least: 90 }];
    }),
  );
