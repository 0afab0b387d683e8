import { readdirSync, readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { withHook } from '../src/ui/model/file-hooks.ts';
import { SLOTS } from '../src/ui/model/stages.ts';
import { smallModel, stopAt, test } from './studio-page.ts';

const RECIPES = new URL('../src/recipes/', import.meta.url);

test.use({ typeCheck: true });

test('a draft and its settings survive a reload', async ({ studio, page }) => {
  await studio.setting('Learning rate').pressSequentially('5');
  await studio.setting('Seed').fill('7');
  const lr = await studio.setting('Learning rate').inputValue();
  await studio.code().click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.type('// größer 学習');
  await page.reload();
  await expect(studio.code()).toHaveText('// größer 学習');
  await expect(studio.setting('Seed')).toHaveValue('7');
  await expect(studio.setting('Learning rate')).toHaveValue(lr);

  await studio.button('Reset').click();
  await page.getByRole('alertdialog').getByRole('button', { name: 'Reset' }).click();
  await expect(studio.code()).toContainText('defineHooks');
});

test('the editor knows the types of tf and of the hooks', async ({ studio, page }) => {
  const suggestions = page.locator('.suggest-widget');
  const head = smallModel().split('\n').slice(0, 2).join('\n');
  for (const [text, wanted] of [
    ['tf.layers.maxP', 'maxPooling2d'],
    ['tf.scalar(1).logS', 'logSoftmax'],
    ['defineHooks({ updateP', 'updatePre'],
    ['defineHooks({ atStep: { 5: (run) => run.setL', 'setLr'],
  ]) {
    await studio.write(`${head}\n${text}`);
    await page.keyboard.press('Control+Space');
    await expect(suggestions).toContainText(wanted);
    await page.keyboard.press('Escape');
  }

  // Tall enough to show a whole recipe. The one planted error shows that the check has run, and found no other.
  await page.setViewportSize({ width: 2400, height: 4000 });
  const squiggles = page.locator('.squiggly-error, .squiggly-warning');
  const recipes = readdirSync(RECIPES).map((name) => readFileSync(new URL(name, RECIPES), 'utf8'));
  const everyDefault = SLOTS.reduce(
    withHook,
    "import { defineHooks } from 'lockstep-studio';\nexport default defineHooks({});\n",
  );
  for (const source of [...recipes, everyDefault]) {
    await studio.write('//');
    await expect(squiggles).toHaveCount(0);
    await studio.write(`${source}tf.layers.dense({ units: 'ten' });\n`);
    await expect(squiggles).toHaveCount(1);
  }
});

test("a run's code can be read and copied, and the draft stays as it is", async ({ studio, page }) => {
  const ran = smallModel(stopAt(3));
  await studio.write(ran);
  await studio.press('Run', 'Stopped');
  await studio.write('// my new idea');
  await studio.runs().getByRole('button').first().click();
  await studio.button('Code of #1').click();
  await expect(studio.code()).toContainText('atStep');
  await studio.button('Edit a copy').click();
  expect(await studio.draft('fashion-cnn-run-1')).toBe(ran);
  await page.getByLabel('Recipe').selectOption('fashion-cnn');
  await expect(studio.code()).toHaveText('// my new idea');
});
