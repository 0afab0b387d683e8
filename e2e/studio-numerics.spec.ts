import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { unzipSync } from 'fflate';
import { hookFile, lineOf } from './cli-hooks.ts';
import { test, type Studio } from './studio-page.ts';

/** Forty rows in order, four a step: example 21 is in step 6, on replica 0. It has the value `odd`, and the rest 1. */
const planted = (odd: number, changes: Record<string, string> = {}) =>
  hookFile({
    settings: "{ batchSize: 4, lr: 0.001, shuffle: false, replicas: 2, device: 'cpu' }",
    createDataset: `() => datasets.fromTensors({ train: [tf.tensor2d(Array.from({ length: 40 }, (_, at) => [at === 21 ? ${odd} : 1])), tf.zeros([40], 'int32')] })`,
    ...changes,
  });
const LOG = { inputPre: '({ batch }) => batch[0].log()' };

async function examine(studio: Studio, step: number) {
  await studio.page.getByLabel('Examine step').fill(String(step));
  await studio.button('Examine').click();
}

async function dumpedNames(studio: Studio) {
  const [download] = await Promise.all([
    studio.page.waitForEvent('download'),
    studio.button('Download the dump').click(),
  ]);
  return Object.keys(unzipSync(readFileSync(await download.path())));
}

test('a NaN leads to its op, line and example, and gives a dump, also after a reload', async ({ studio, page }) => {
  const source = planted(-3, LOG);
  const line = String(lineOf(source, 'inputPre'));
  await studio.write(source);
  await studio.press('Run', 'Finished');
  for (const reloaded of [false, true]) {
    if (reloaded) await page.reload();
    await expect(studio.figure('Loss')).toContainText('NaN or ∞, first at step 6');
    await expect(studio.figure('Loss').locator('.marked-nonFinite')).toBeAttached();
    await expect(page.locator('.faulty-line-number').first()).toHaveText(line);
    await studio.button('See the diagnosis').click();
    await expect(studio.region('Diagnosis')).toContainText(/OpLog .*Passforward.*Replica0Examples21/);
    await expect(page.getByRole('table', { name: 'The examples to blame' })).toContainText('-3');
    expect(await dumpedNames(studio)).toContainEqual(expect.stringMatching(/^Log\..*\.input\.0\.npy$/));
    await expect(studio.region('Layers').getByRole('radio')).toHaveCount(1);
  }
  await studio.figure('Weights').scrollIntoViewIfNeeded();
  await expect(studio.figure('Weights').locator('.histogram')).toBeVisible();

  // The mark is of the run's code, and the link leads back to that.
  await studio.write(planted(-3));
  await expect(page.locator('.faulty-line-number')).toHaveCount(0);
  await studio
    .region('Diagnosis')
    .getByRole('button', { name: `inputPre, line ${line}` })
    .click();
  await expect(studio.button('Code of #1')).toHaveAttribute('aria-pressed', 'true');
  await expect(page.locator('.faulty-line-number').first()).toHaveText(line);
});

test('under pause the run halts before the step, and an edit takes it again', async ({ studio, page }) => {
  await studio.write(planted(-3, LOG));
  await studio.setting('On NaN or ∞').selectOption('pause');
  await studio.press('Run', 'Paused');
  await expect(studio.region('Diagnosis')).toContainText('The run halted before this step.');
  expect(await studio.step()).toBe(5);
  await examine(studio, 6);
  await expect(studio.region('Examination')).toContainText('Step 6: a loss of NaN');

  // An edit that has the fault too halts there again.
  await studio.press('Stop', 'Stopped');
  await studio.write(planted(-3, { inputPre: '({ batch }) => batch[0].sqrt()' }));
  await studio.press('Apply and resume', 'Paused');
  await expect(studio.region('Diagnosis')).toContainText('OpSqrt');

  await studio.write(planted(-3, { inputPre: '({ batch }) => batch[0].abs().log()' }));
  await studio.button('Apply').click();
  await expect(page.getByText('The edit holds from step 6.')).toBeVisible();
  await studio.press('Resume', 'Finished');
  await expect(studio.region('Diagnosis')).toHaveCount(0);
  const losses = await studio.storedLosses(1);
  expect(losses.filter(Number.isFinite)).toHaveLength(10);
  await examine(studio, 6);
  await expect(studio.region('Examination')).toContainText(`Step 6: a loss of ${Number(losses[5].toPrecision(4))},`);
});

test('a click or Enter on the loss shows a spike’s examples, the worst first', async ({ studio, page }) => {
  await studio.write(planted(-1e20));
  await studio.press('Run', 'Finished');
  await expect(studio.figure('Loss')).toContainText('log scale past');
  const examination = studio.region('Examination');
  const worst = page.getByRole('table', { name: 'The step’s examples' }).getByRole('cell').first();

  const { width } = (await studio.button('Examine a spike').boundingBox())!;
  await studio.button('Examine a spike').click({ position: { x: 0.6 * width + 5, y: 30 } });
  await expect(examination).toContainText('Step 6: a loss of');
  await expect(worst).toHaveText('21');
  await expect(examination).not.toContainText('the run recorded');

  await examine(studio, 11);
  await expect(examination.getByRole('alert')).toHaveText(
    'The run has no such step. These steps can be examined: 1 to 10.',
  );
  await page.mouse.move(0, 0);
  await studio.figure('Loss').locator('.plot').focus();
  for (const key of [...Array(5).fill('ArrowRight'), 'Enter']) await page.keyboard.press(key, { delay: 50 });
  await expect(worst).toHaveText('21');
});

test('a replay says when it differs from the run, and can be cancelled', async ({ studio }) => {
  await studio.write(
    planted(1, { lossPre: `({ output, batch }) => [output.add(tf.tensor1d([0, OFFSET])), batch[1]]` }).replace(
      'export default',
      'const OFFSET = 1 + (Date.now() % 1e6) / 10;\nexport default',
    ),
  );
  await studio.press('Run', 'Finished');
  await studio.tab('Numerics').click();
  await examine(studio, 3);
  await studio.button('Cancel').click();
  await expect(studio.region('Examination')).toContainText('Takes any step again');
  await examine(studio, 2);
  await expect(studio.region('Examination')).toContainText(/The replay’s loss is .*, but the run recorded/);
});
