import { expect } from '@playwright/test';
import { smallModel, test } from './studio-page.ts';

const BROKEN = `inputPre: () => { throw new Error('typo'); },`;

test('an edit that fails leaves the run going, and one that works says what carries over', async ({ studio, page }) => {
  await studio.write(smallModel());
  await studio.button('Run').click();
  await studio.passes(10);
  await expect(studio.button('Apply')).toHaveCount(0);

  await studio.write(smallModel(BROKEN));
  await studio.button('Apply').click();
  await expect(studio.failure()).toContainText(/goes on with the old code.*line 9.*typo/s);
  await expect(page.locator('.faulty-line-number')).toHaveText('9');
  await studio.reaches('Training');
  await studio.passes((await studio.step()) + 1);

  const deeper = smallModel(
    `createModel: () => tf.sequential({ layers: [flatten({ inputShape: [28, 28, 1] }), dense({ units: 10 }), dense({ units: 10, name: 'head' })] }),`,
  );
  await studio.write(deeper);
  await studio.setting('Replicas').fill('3');
  await expect(studio.region('Edit')).toContainText('code, replicas');
  await studio.button('Apply').click();
  await expect(page.getByLabel('Outcome of the edit')).toContainText(/carry over: dense.*afresh: head\/kernel/s);
  await expect(studio.button('Apply')).toHaveCount(0);
  await expect(studio.region('Device in use')).toContainText('3 replicas');
  await studio.press('Stop', 'Stopped');
  expect(await studio.storedRecord(1)).toMatchObject({ source: deeper, edits: [{ before: { source: smallModel() } }] });

  await studio.button('Code of #1').click();
  await page.getByLabel('Version').selectOption('from step 1');
  await studio.button('Edit a copy').click();
  expect(await studio.draft('fashion-cnn-run-1')).toBe(smallModel());
});

test('a finished run trains on with more epochs, and stays as it was if the edit fails', async ({ studio }) => {
  const short = `settings: { batchSize: 2000, epochs: 1, device: 'cpu' },`;
  await studio.write(smallModel(short));
  await studio.press('Run', 'Finished');
  const stored = () =>
    Promise.all(['runs', 'checkpoints', 'consoles', 'metrics'].map((store) => studio.stored(1, store)));
  const before = await stored();

  await studio.setting('Replicas').fill('3');
  await studio.button('Apply and resume').click();
  await expect(studio.failure()).toContainText(/stays as it was.*Raise Epochs/s);
  await studio.reaches('Finished');
  await studio.setting('Epochs').fill('2');
  await studio.write(smallModel(BROKEN + short));
  await studio.button('Apply and resume').click();
  await expect(studio.failure()).toContainText(/stays as it was.*typo/s);
  await studio.reaches('Finished');
  expect(await stored()).toEqual(before);

  await studio.write(smallModel(short));
  await studio.button('Apply and resume').click();
  await expect(studio.runs()).toHaveText([/Finished · 60 steps/], { timeout: 60_000 });
  expect(await studio.storedRecord(1)).toMatchObject({ settings: { epochs: 2, replicas: 3 }, edits: [{ step: 30 }] });
});
