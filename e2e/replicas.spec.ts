// Several replicas, on the command line and in the studio.
import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { largestDifference } from '../src/loop/small-cnn.testing.ts';
import { CLASSIFIER, hookFile, NOISY_BATCH_NORM } from '../src/loop/tiny.testing.ts';
import { IMPORTS } from '../src/worker/imports.testing.ts';
import { start, train } from './lockstep.ts';
import { smallModel, stopAt, test } from './studio-page.ts';

const recipe = (name) => readFileSync(`src/recipes/${name}.ts`, 'utf8');
const check = (source, ...flags) => start(['check', 'hooks.ts', ...flags], { files: { 'hooks.ts': source } }).ended;

test('on webgpu, batch norm, dropout, a regulariser and noise give the same losses on 1 and 3 replicas', async () => {
  const steps = async (replicas) =>
    (await train(IMPORTS + NOISY_BATCH_NORM, ['--device', 'webgpu', '--replicas', replicas, '--steps', '5'])).ofType(
      'step',
    );
  const alone = await steps('1');
  expect(alone).toHaveLength(5);
  expect(largestDifference(await steps('3'), alone, ['loss', 'gradNorm'])).toBeLessThan(1e-4);
});

test('a check that finds something exits with 1, and bad input with 2', async () => {
  const found = await check(IMPORTS + hookFile({ inputPre: '({ batch: [x] }) => x.sub(x.mean(0))', ...CLASSIFIER }));
  expect(found).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/hooks.ts: inputPre, line 2: The result of Mean/),
  });
  expect(await check('export default {};')).toMatchObject({ code: 2, stdout: '' });
  expect((await check(recipe('experts'), '--replicas', '1')).code).toBe(2);
});

test('the button passes good hooks, and marks the line of bad ones', async ({ studio, page }) => {
  const verdict = page.getByRole('status', { name: 'Replica check' });
  await studio.write(smallModel());
  await studio.button('Check replicas').click();
  await expect(verdict).toContainText('agree on 1 and on 2 replicas');

  await studio.write(smallModel('inputPre: ({ batch: [x] }) => x.sub(x.mean(0)),'));
  await expect(verdict).toBeHidden();
  await studio.button('Check replicas').click();
  await expect(verdict).toContainText('inputPre, line 9: The result of Mean');
  await expect(page.locator('.faulty-line-number')).toHaveText('9');
  await expect(studio.runs()).toHaveCount(0);
});

test('the Replicas tab shows the shards and the traffic, also after a reload', async ({ studio, page }) => {
  await studio.write(smallModel(stopAt(200)));
  await studio.setting('Replicas').fill('3');
  await studio.press('Run', 'Stopped');
  await page.reload();
  await page.getByRole('tab', { name: 'Replicas' }).click();

  await expect(page.getByText('they share this one physical device')).toBeVisible();
  await expect(studio.figure('Shards').locator('tbody td:nth-child(3)')).toHaveText(['11', '11', '10']);
  await expect(studio.figure('Shards').getByRole('img', { name: /^Example \d+/ })).toHaveCount(24);
  await expect(studio.figure('Agreement').locator('.smoothed path')).toHaveCount(1);
  // A ring sends 2 × 2/3 of 7,850 floats, in two calls of four hops each.
  const row = studio.figure('On a cluster').getByRole('row', { name: /allReduce/ });
  await expect(row).toContainText('41.9 kB');
  await page.getByLabel('Link').selectOption('1 Gbit/s Ethernet');
  await expect(row).toContainText('1.13 ms');
  await expect(studio.figure('On a cluster')).toContainText(/Estimate: [\d.]+ ms a step/);
});
