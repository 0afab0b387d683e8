import { expect } from '@playwright/test';
import { smallModel, stopAt, test } from './studio-page.ts';

for (const [device, shown] of [
  ['webgpu', 'WebGPU'],
  ['cpu', 'CPU'],
]) {
  test.describe(`on ${device}`, () => {
    test.beforeEach(({ studio }) => studio.setting('Device').selectOption(device));

    test('a run learns, pauses, steps and stops, and an edited hook changes the next run', async ({ studio, page }) => {
      await studio.write(smallModel());
      await studio.button('Run').click();
      await studio.passes(100);
      await expect(studio.region('Device in use')).toHaveText(`${shown} · 2 replicas`);
      await expect(studio.region('Progress')).toContainText(/epoch \d+\/1,000 .* left/);

      // The grid is refreshed while it trains, and chance would get 2 or 3 right.
      const grid = studio.figure('Sample predictions');
      await expect(grid).toContainText(/(1[3-9]|2\d)\/25 right/);
      await expect(grid.getByRole('img', { name: /^Example/ })).toHaveCount(25);

      await studio.press('Pause', 'Paused');
      const paused = await studio.step();
      const right = Number(/(\d+)\/25/.exec(await grid.innerText())![1]);
      await expect(grid.getByRole('img', { name: 'Wrong' })).toHaveCount(25 - right);
      const painted = await grid
        .locator('canvas')
        .evaluateAll((all: HTMLCanvasElement[]) =>
          all.map((canvas) => new Set(canvas.getContext('2d')!.getImageData(0, 0, 28, 28).data).size > 20),
        );
      expect(painted).toEqual(Array(25).fill(true));
      await expect(studio.facts()).toContainText(`checkpoint at step ${paused.toLocaleString('en')} `);
      const losses = await studio.storedLosses(1);
      expect(losses).toHaveLength(paused);
      expect(losses[0]).toBeGreaterThan(2);
      expect(await studio.reading('Loss')).toBeLessThan(1);
      expect(await studio.reading('Accuracy')).toBeGreaterThan(60);
      expect(await studio.reading('Gradient norm')).toBeGreaterThan(0);

      await studio.button('Step').click();
      await expect.poll(() => studio.step()).toBe(paused + 1);
      await studio.reaches('Paused');
      await studio.button('Resume').click();
      await studio.passes(paused + 5);
      await studio.press('Stop', 'Stopped');

      await studio.write(
        smallModel(`createLoss: () => ([logits, labels]) => losses.sparseCrossEntropy(labels, logits).mul(100),
          atStep: { 1: ({ step, stop }) => { console.log('<i>edited</i>', step); stop(); } },`),
      );
      await page.keyboard.press('ControlOrMeta+Enter');
      await expect(studio.runs()).toHaveText([/#2.*Stopped · 1 step/, /#1.*Stopped/]);
      await expect(studio.console()).toContainText('<i>edited</i> 1');
      expect((await studio.reading('Loss')) / losses[0]).toBeCloseTo(100, 0);
    });

    test('after a reload in mid-run, Resume carries on as if there had been none', async ({ studio, page }) => {
      // The first time through, this run waits for ever after step 50, which is 10 steps past its checkpoint.
      const hooks = `createCkpt: () => ({ everySteps: 20 }),
        everySteps: { 1: async ({ step }) => {
          first ??= step;
          if (step === first) console.log('began at', step);
          if (step === 50 && first === 1) await new Promise(() => {});
        } }, ${stopAt(70)}`;
      await studio.write(`${smallModel(hooks)}let first;\n`);
      await studio.button('Run').click();
      await expect.poll(async () => (await studio.storedLosses(1)).length, { timeout: 60_000 }).toBeGreaterThan(40);
      await studio.write(smallModel(stopAt(70)));
      await studio.setting('Learning rate').fill('0');

      await page.reload();
      await studio.reaches('Interrupted');
      await expect(studio.figure('Loss').locator('.smoothed path')).toBeVisible();
      await expect(studio.figure('Sample predictions').locator('canvas')).toHaveCount(25);
      await studio.button('Resume').click();
      await expect(studio.runs()).toHaveText([/Stopped · 70 steps/], { timeout: 60_000 });
      await expect(studio.console()).toContainText('began at 41');

      await studio.button("Use the file's lr").click();
      await studio.button('Run').click();
      await expect(studio.runs().first()).toHaveText(/#2.*Stopped · 70 steps/, { timeout: 60_000 });
      const uninterrupted = await studio.storedLosses(2);
      expect(uninterrupted).toHaveLength(70);
      expect(await studio.storedLosses(1)).toEqual(uninterrupted);
    });
  });
}

test('on a first visit, one click brings the three charts and the grid into view', async ({ studio }) => {
  await expect(studio.setting('Epochs')).toHaveValue('5');
  await studio.button('Run').click();
  await studio.passes(2);
  for (const chart of ['Loss', 'Gradient norm', 'Accuracy']) {
    await expect(studio.figure(chart).locator('.smoothed path')).toBeVisible();
    await expect(studio.figure(chart)).toBeInViewport({ ratio: 1 });
  }
  await expect(studio.figure('Sample predictions').locator('canvas')).toHaveCount(25);
  await expect(studio.figure('Sample predictions')).toBeInViewport({ ratio: 1 });
  await studio.press('Stop', 'Stopped');
});

test('validation is laid over the training curves, and a finished run is not resumed', async ({ studio }) => {
  await studio.write(smallModel(`settings: { batchSize: 1000, epochs: Math.sqrt(4), device: 'cpu' },`));
  await expect(studio.setting('Batch size')).toHaveValue('1000');
  await expect(studio.setting('Epochs')).toHaveValue('');
  await studio.press('Run', 'Finished');
  await expect(studio.setting('Epochs')).toHaveValue('2');
  await expect(studio.region('Progress')).toContainText('epoch 2/2 · step 120/120');
  for (const chart of ['Loss', 'Accuracy'])
    await expect(studio.figure(chart).locator('.validation circle')).toHaveCount(2);
  await expect(studio.button('Resume')).toBeDisabled();
});

test('the charts say when a loss is not finite', async ({ studio }) => {
  await studio.write(smallModel(`gradPre: ({ loss }) => ({ loss: loss.div(0) }), ${stopAt(5)}`));
  await studio.setting('Device').selectOption('cpu');
  await studio.press('Run', 'Stopped');
  await expect(studio.figure('Loss')).toContainText('NaN or ∞, first at step 1');
});
