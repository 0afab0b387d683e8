import { expect } from '@playwright/test';
import { hookFile, restless } from './cli-hooks.ts';
import { Studio, test } from './studio-page.ts';

async function sweep(studio: Studio, values: string, runs: number) {
  await studio.button('Sweep…').click();
  await studio.page.getByLabel('Values of lr').fill(values);
  await studio.button(`Queue ${runs} runs`).click();
}

/** It takes a checkpoint at each step, and waits at the fifth until the page lets it go on. */
const waiting = (lr: number) =>
  restless({
    createCkpt: '() => ({ everySteps: 1 })',
    atStep: `{ 5: async ({ lr }) => { if (lr === ${lr}) await navigator.locks.request('gate', () => {}); } }`,
  });

test('a sweep outlasts a reload in the middle of a run, and its runs land in the comparison', async ({
  studio,
  page,
}) => {
  await studio.write(waiting(0.02));
  await page.evaluate(() => void navigator.locks.request('gate', () => new Promise(() => {})));
  await studio.button('Sweep…').click();
  await page.getByLabel('Values of lr').fill('0.01, fast');
  await expect(page.getByRole('dialog')).toContainText('lr must be a finite number');
  await page.keyboard.press('Escape');
  await sweep(studio, '0.01, 0.02, 0.04', 3);
  await expect.poll(() => studio.storedCheckpoints(2)).toContain(4);
  await studio.write('// The sweep has its own copy.');
  await page.reload();
  await expect(studio.region('Sweep')).toContainText('3 of 3 done');
  await studio.button('Compare its runs').click();
  await expect(page.getByRole('list', { name: 'Compared runs' }).getByRole('listitem')).toHaveText([
    'A fashion-cnn: lr 0.01',
    'B fashion-cnn: lr 0.02',
    'C fashion-cnn: lr 0.04',
  ]);
  await expect(studio.figure('Loss').locator('.trace')).toHaveCount(3);

  await studio.write(waiting(0.02));
  await studio.setting('Learning rate').fill('0.02');
  await studio.button('Run').click();
  await expect.poll(async () => (await studio.storedRecord(4))?.status).toBe('finished');
  expect(await studio.storedLosses(2)).toEqual(await studio.storedLosses(4));
});

test('Stop holds a sweep, while a run that fails or stops itself does not', async ({ studio, page }) => {
  const atStep = "{ 2: ({ lr, stop }) => { if (lr === 1) stop(); if (lr === 2) throw new Error('Too fast.'); } }";
  await studio.write(hookFile({ settings: "{ epochs: 1e9, device: 'cpu' }", atStep }));
  await sweep(studio, '1, 2, 0.1, 0.2', 4);
  await expect(studio.region('Sweep')).toContainText(/2 of 4 done.*With lr 2: .*Too fast/);
  await studio.reaches('Training');
  await studio.press('Stop', 'Stopped');
  await expect(studio.region('Sweep')).toContainText('2 of 4 done, stopped');
  await page.reload();
  const stopped = (await studio.storedRecord(3)).step;
  await studio.button('Continue the sweep').click();
  await studio.passes(stopped + 1);
  await studio.button('Cancel the sweep').click();
  await studio.press('Stop', 'Stopped');
  await expect(studio.runs()).toHaveCount(3);
});

test('of two tabs one trains the sweep, and the other takes over when that is closed', async ({
  studio,
  page,
  context,
}) => {
  await studio.write(waiting(0.01));
  await page.evaluate(() => void navigator.locks.request('gate', () => new Promise(() => {})));
  await sweep(studio, '0.01, 0.02', 2);
  await expect.poll(() => studio.storedCheckpoints(1)).toContain(4);
  const other = new Studio(await context.newPage());
  await other.open();
  await other.reaches('In another tab');
  await page.close();
  await expect(other.region('Sweep')).toContainText('2 of 2 done');
  await expect(other.runs()).toHaveText([/lr 0.02.*Finished · 18 steps/, /lr 0.01.*Finished · 18 steps/]);
});
