import { expect } from '@playwright/test';
import { hookFile, lineOf } from './cli-hooks.ts';
import { test } from './studio-page.ts';

test('the layers show before any step, and follow the editor', async ({ studio, page }) => {
  await studio.tab('Model').click();
  const layers = studio.figure('The model’s layers');
  const cells = (name) => layers.getByRole('row', { name }).first().getByRole('cell');
  await expect(cells('conv2d')).toHaveText(['N × 24 × 24 × 16', '416', '460,800']);
  await expect(cells('Total')).toHaveText(['', '80,202', '2,232,832']);
  await expect(studio.runs()).toHaveCount(0);
  await layers.getByRole('button', { name: 'flatten' }).click();
  await page.keyboard.type('nothing(), ');
  await expect(layers.getByRole('alert')).toContainText('line 22: nothing is not defined');
  await studio.write(hookFile({ createModel: '() => { for (;;); }' }));
  await expect.poll(() => page.workers().filter((worker) => worker.url().includes('main')).length).toBe(1);
  await studio.write(hookFile());
  await expect(cells('Total')).toHaveText(['', '4', '4']);
});

test('a hook in the picture of the step leads to its line, or adds its default', async ({ studio, page }) => {
  const source = hookFile();
  await studio.write(source);
  await studio.tab('Model').click();
  await studio.button(`createLoss: yours, on line ${lineOf(source, 'createLoss')}`).click();
  await page.keyboard.type('/* here */ ');
  await expect.poll(() => studio.draft()).toContain('  /* here */ createLoss:');

  await studio.button('createOpt: default').click();
  await expect(studio.button('createOpt: yours, on line 11')).toBeVisible();
  await expect(page.locator('.lit-line-number').first()).toHaveText('11');
  await page.keyboard.press('ControlOrMeta+Enter');
  await studio.reaches('Finished');
  expect((await studio.storedRecord(1)).source).toContain('optimizers.nadam({ lr, epsilon: 1e-3 })');
  await page.keyboard.press('ControlOrMeta+Z');
  await expect.poll(() => studio.draft()).not.toContain('optimizers');
});
