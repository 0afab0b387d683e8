import { AxeBuilder } from '@axe-core/playwright';
import { expect, type Page } from '@playwright/test';
import { restless } from './cli-hooks.ts';
import { test } from './studio-page.ts';

/** In both themes. */
async function seriousFaults(page: Page, within = 'html') {
  const faults: string[] = [];
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    await expect(page.locator('html')).toHaveAttribute('data-theme', colorScheme);
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().include(within).analyze();
    for (const { id, nodes } of violations.filter(({ impact }) => impact === 'serious' || impact === 'critical'))
      faults.push(...nodes.map(({ target, failureSummary }) => `${colorScheme}, ${id}: ${target} ${failureSummary}`));
  }
  return faults;
}

test('axe finds nothing serious on any tab or dialog, in either theme', async ({ studio, page }) => {
  test.slow();
  expect.soft(await seriousFaults(page)).toEqual([]);
  const atStep = `{ 2: ({ log }) => log({ image: tf.eye(4), list: [1, 2], note: 'a text', curve: { kind: 'plot', x: [1, 2], y: [3, 4] } }) }`;
  const lossPre = '({ output, batch, step }) => [output.div(step.notEqual(17).toFloat()), batch[1]]';
  await studio.write(restless({ atStep, lossPre }));
  await studio.button('Sweep…').click();
  expect.soft(await seriousFaults(page, '.dialog')).toEqual([]);
  await page.getByLabel('Values of lr').fill('0.01, 0.1');
  await studio.button('Queue 2 runs').click();
  await expect(studio.region('Sweep')).toContainText('2 of 2 done');
  expect.soft(await seriousFaults(page)).toEqual([]);

  const views = {
    Table: '.compare-table',
    Diff: '.changed-setting',
    Charts: '.plot',
    Predictions: '.prediction',
    Evaluation: '.chosen-examples .prediction',
    'Try it': '.sketch',
    Model: '.layer-list table',
    Data: '.data-empty',
    Replicas: '.replica-charts',
    Numerics: '.layers',
    Profile: 'button',
    Checkpoints: 'table',
  };
  for (const [name, content] of Object.entries(views)) {
    await studio.tab(name).click();
    await expect(page.locator('.result').locator(content).first()).toBeVisible();
    if (name === 'Profile') {
      await studio.button('Profile the run').click();
      await expect(page.locator('.result table').first()).toBeVisible();
    }
    expect.soft(await seriousFaults(page, '.results'), name).toEqual([]);
  }
  await studio.button('File').click();
  expect.soft(await seriousFaults(page, '.menu')).toEqual([]);
  await page.keyboard.press('Escape');
  await page.keyboard.press('ControlOrMeta+K');
  expect.soft(await seriousFaults(page, '.dialog')).toEqual([]);
});

test('Tab comes to every part of the page, and gets out of the editor', async ({ studio, page }) => {
  const reached: string[] = [];
  for (let press = 0; press < 60 && !reached.includes('Smoothing'); press++) {
    await page.keyboard.press('Tab');
    reached.push(
      await page.evaluate(() => {
        const focused = document.activeElement as HTMLInputElement;
        return (focused.ariaLabel ?? focused.labels?.[0]?.textContent ?? focused.textContent).trim();
      }),
    );
    if (reached.at(-1).startsWith('Hook file')) await page.keyboard.press('Escape');
  }
  const parts = [
    'Recipe',
    'File',
    'Run',
    'Stop',
    'Commands',
    'Sweep…',
    'Learning rate',
    'Width of the editor',
    'Charts',
    'Smoothing',
  ];
  expect(reached.filter((name) => parts.includes(name))).toEqual(parts);
  expect(await studio.draft()).toBeUndefined();
});
