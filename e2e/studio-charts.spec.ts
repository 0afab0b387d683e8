import { expect } from '@playwright/test';
import { hookFile } from './cli-hooks.ts';
import { test } from './studio-page.ts';

const settings = "{ batchSize: 10, epochs: 40, device: 'cpu' }";

test('logged numbers, metrics and plots have charts, also after a reload', async ({ studio, page }) => {
  await studio.write(
    hookFile({
      settings,
      metrics: '({ batch }) => ({ size: batch[0].abs().mul(0).add(7) })',
      everySteps: `{ 2: ({ log }) => log({ ['__proto__']: 3, '<img src=x>': 4 }) }`,
      atStep: `{ 9: ({ log }) => log({ broken: { kind: 'plot', x: 3 },
        rates: { kind: 'plot', x: [1e-4, 1e-2, 1], y: [3, 1, 2], xScale: 'log', mark: { x: 0.01, label: 'least' } } }) }`,
    }),
  );
  await studio.setting('Validate every').fill('15');
  await studio.press('Run', 'Finished');
  for (const reloaded of [false, true]) {
    if (reloaded) await page.reload();
    const titles = ['Loss', 'Gradient norm', 'Predictions', 'broken', 'rates', '__proto__', '<img src=x>', 'size'];
    await expect(page.locator('.charts-tab h3')).toHaveText(titles);
    for (const name of ['Loss', 'Gradient norm', 'Sample predictions']) {
      await expect(studio.figure(name)).toBeInViewport({ ratio: 1 });
    }
    await expect(studio.figure('broken')).toContainText('A plot needs x and y');
    await expect(studio.figure('rates')).toContainText(/1e-4.*0.001.*0.01.*0.1.*least/);
    expect([await studio.reading('__proto__'), await studio.reading('<img src=x>')]).toEqual([3, 4]);
    await expect(studio.figure('size')).toContainText('training 7validation 7');
    await studio.figure('size').scrollIntoViewIfNeeded();
    await expect(studio.figure('size').locator('.validation circle')).toHaveCount(3);
  }
});

test('a new name on every step does not drown the page', async ({ studio, page }) => {
  const everySteps = '{ 1: ({ log, step }) => log({ [`a${step}`]: step, [`b${step}`]: step }) }';
  await studio.write(hookFile({ settings, everySteps }));
  await studio.press('Run', 'Finished');
  await expect(page.getByText('Only the first 64 names')).toBeAttached();
  await expect(page.locator('.chart')).toHaveCount(3 + 64);
  await expect(studio.figure('a1').locator('.plot')).toBeVisible();
  expect(await page.locator('.plot').count()).toBeLessThan(9);
});

test('the grid shows predicted pictures and prompts, also after a reload', async ({ studio, page }) => {
  const showPredictions = `() => [{ input: tf.eye(4), predicted: tf.eye(5) },
    { input: '<b>12+345=', predicted: '357', truth: '357', correct: true }]`;
  await studio.write(hookFile({ settings, showPredictions }));
  await studio.press('Run', 'Finished');
  await page.reload();
  const cells = studio.figure('Sample predictions').getByRole('listitem');
  await expect(cells).toHaveText(['', '<b>12+345=357357']);
  await expect(cells.getByRole('img', { name: 'Example 0', exact: true })).toHaveAttribute('width', '4');
  await expect(cells.getByRole('img', { name: 'Prediction for example 0' })).toHaveAttribute('width', '5');
});
