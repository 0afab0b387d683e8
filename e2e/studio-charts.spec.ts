import { expect } from '@playwright/test';
import { hookFile } from './cli-hooks.ts';
import { store, storedRun } from './compare-runs.ts';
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

const ticksOf = (studio, chart, axis) => studio.figure(chart).locator(`.${axis}-ticks text`);

/** Where a share of a chart's x axis is on the screen. */
async function along(studio, chart, share): Promise<[number, number]> {
  const { x, y, width, height } = await studio.figure(chart).locator('.plot-area').boundingBox();
  return [x + share * width, y + height / 2];
}

test('the charts share a cursor with exact values and a zoom, by mouse and by keyboard', async ({ studio, page }) => {
  await store(studio, [storedRun(1, { steps: 2000, loss: (step) => step / 16 })]);
  const [loss, norm] = ['Loss', 'Gradient norm'].map((name) => studio.figure(name).locator('.readout'));
  await page.mouse.move(...(await along(studio, 'Gradient norm', 0.2)));
  await expect(loss).toContainText(/^step 400Training25Smoothed[\d.]+Validation50/);
  await expect(norm).toContainText('step 400Training5');

  await page.mouse.down();
  await page.mouse.move(...(await along(studio, 'Gradient norm', 0.31)), { steps: 3 });
  await page.mouse.up();
  await expect(ticksOf(studio, 'Loss', 'x').last()).toHaveText('600');
  await expect(ticksOf(studio, 'Loss', 'y').first()).toHaveText('20');
  await page.mouse.move(0, 0);
  await studio.button('Zoom Accuracy out').click();
  await expect(ticksOf(studio, 'Loss', 'x').last()).toHaveText('2K');

  await studio.figure('Loss').locator('.plot').focus();
  for (const key of ['End', ...'+++++', 'ArrowLeft']) await page.keyboard.press(key);
  await expect(loss).toContainText('step 1,999Training124.9375');
  await expect(ticksOf(studio, 'Gradient norm', 'x').first()).toHaveText('1,940');
  await page.keyboard.press('Escape');
  await expect(ticksOf(studio, 'Loss', 'x').first()).toHaveText('0');
});

test('the log scale and the smoothing are chosen, and remembered', async ({ studio, page }) => {
  await store(studio, [storedRun(1, { steps: 99, loss: (step) => (step % 2 ? 0.01 : 100) })]);
  const height = async (part) => (await studio.figure('Loss').locator(`${part} path`).boundingBox()).height;
  await studio.button('Log scale for Loss').click();
  await page.getByLabel('Smoothing').fill('0');
  await page.reload();
  await expect(ticksOf(studio, 'Loss', 'y')).toHaveText(['0.01', '0.1', '1', '10', '100']);
  await expect(ticksOf(studio, 'Gradient norm', 'y').first()).toHaveText('0');
  const spread = (chart) =>
    studio
      .figure(chart)
      .locator('.smoothed path')
      .evaluate((path: SVGPathElement) => path.getTotalLength());
  const [rough, raw] = [await spread('Gradient norm'), await height('.raw')];
  await page.getByLabel('Smoothing').fill('10');
  await expect.poll(() => spread('Gradient norm')).toBeLessThan(rough / 10);
  expect(await height('.raw')).toBe(raw);
});

test('the x axis counts epochs or time, without the pauses, and images, histograms and texts have cards', async ({
  studio,
  page,
}) => {
  const everySteps = `{ 1: () => new Promise((done) => setTimeout(done, 100)), 3: ({ log, step, model }) => {
    log({ digits: tf.ones([3, 5, 6, 1]).mul(step), weights: model.getWeights()[0] }); log('<b>step</b> ' + step); } }`;
  await studio.write(hookFile({ settings: "{ batchSize: 4, epochs: 4, device: 'cpu' }", everySteps }));
  await studio.press('Step', 'Paused');
  await page.waitForTimeout(3000);
  const resumed = Date.now();
  await studio.press('Resume', 'Finished');
  const took = (Date.now() - resumed) / 1000;
  await page.reload();
  await studio.button('epoch').click();
  await expect(ticksOf(studio, 'Loss', 'x')).toHaveText(['0', '1', '2', '3', '4']);
  await studio.button('time').click();
  await expect(ticksOf(studio, 'Loss', 'x').first()).toHaveText('0 s');
  const { clock } = await studio.storedRecord(1);
  // Eleven steps came after the pause, and the hook of each but the last came before the next.
  expect(clock.at(-1).seconds - clock[0].seconds).toBeGreaterThan(0.9);
  expect(clock.at(-1).seconds - clock[0].seconds).toBeLessThan(took);

  await expect(studio.figure('digits').getByRole('img')).toHaveCount(3);
  await expect(studio.figure('digits').getByRole('img').first()).toHaveAttribute('width', '6');
  await page.getByLabel('Step of digits').fill('0');
  await expect(studio.figure('digits')).toContainText('at step 3');
  await expect(studio.figure('message').locator('dd')).toHaveText([12, 9, 6, 3].map((step) => `<b>step</b> ${step}`));
  await studio.figure('weights').scrollIntoViewIfNeeded();
  await expect(studio.figure('weights').locator('.histogram')).toBeVisible();
});
