import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { hookFile } from './cli-hooks.ts';
import { store, storedRun } from './compare-runs.ts';
import { drop } from './file-menu.ts';
import { test } from './studio-page.ts';

test('panes are resized by mouse and by keyboard, remembered, and reset', async ({ studio, page }) => {
  const editor = async () => {
    const { width, height } = await studio.region('Editor').boundingBox();
    return [Math.round(width), Math.round(height)];
  };
  const [width, height] = await editor();
  const { x, y } = await page.getByRole('separator', { name: 'Width of the editor' }).boundingBox();
  await page.mouse.move(x, y + 100);
  await page.mouse.down();
  await page.mouse.move(x + 100, y + 100, { steps: 2 });
  await page.mouse.up();
  await page.getByRole('separator', { name: 'Height of the editor' }).press('ArrowUp');
  const resized = await editor();
  expect(Math.abs(resized[0] - width - 100)).toBeLessThan(2);
  expect(resized[1]).toBeLessThan(height - 10);
  await studio.open();
  expect(await editor()).toEqual(resized);
  await studio.command('reset panes');
  await expect.poll(editor).toEqual([width, height]);
});

test('the theme follows the system until one is chosen, in the editor too', async ({ studio, page }) => {
  const [light, dark] = ['rgb(255, 255, 255)', 'rgb(24, 27, 37)'];
  async function shows(colour: string) {
    for (const part of ['.toolbar', '.monaco-editor-background'])
      await expect(page.locator(part).first()).toHaveCSS('background-color', colour);
  }
  await page.emulateMedia({ colorScheme: 'dark' });
  await shows(dark);
  await studio.button('Use the light theme').click();
  await studio.open();
  await shows(light);
  await studio.command('theme system');
  await shows(dark);
});

test('the palette finds commands, tabs and files, and the title shows the progress', async ({ studio, page }) => {
  const atStep = "{ 3: () => navigator.locks.request('gate', () => {}) }";
  await studio.write(hookFile({ settings: "{ batchSize: 5, epochs: 6, device: 'cpu' }", atStep }));
  await page.evaluate(
    () => void navigator.locks.request('gate', () => new Promise((open) => Object.assign(window, { open }))),
  );
  await expect(page).toHaveTitle('Lockstep');
  await studio.command('run');
  await expect(page).toHaveTitle('25% · fashion-cnn #1 · Lockstep');
  await page.evaluate('open()');
  await expect(page).toHaveTitle('Finished · fashion-cnn #1 · Lockstep');
  await studio.command('go checkp');
  await expect(studio.tab('Checkpoints')).toHaveAttribute('aria-selected', 'true');
  await studio.command('vae');
  await expect(studio.code()).toContainText('variational');
  await studio.command('no such thing');
  await expect(page.getByText('No command has these words.')).toBeVisible();
});

test('a hook file is saved, and opened or dropped without taking the place of a draft', async ({ studio, page }) => {
  const source = `// Größe 👕\n${hookFile()}`;
  await studio.write(source);
  const [download] = await Promise.all([page.waitForEvent('download'), page.keyboard.press('ControlOrMeta+S')]);
  expect([download.suggestedFilename(), readFileSync(await download.path(), 'utf8')]).toEqual([
    'fashion-cnn.ts',
    source,
  ]);

  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.keyboard.press('ControlOrMeta+O')]);
  const asPowerShellSaves = Buffer.from(`\ufeff// Other\n${source}`.replaceAll('\n', '\r\n'), 'utf16le');
  await chooser.setFiles({ name: 'fashion-cnn.ts', mimeType: 'text/plain', buffer: asPowerShellSaves });
  await expect.poll(() => studio.draft('fashion-cnn-2')).toBe(`// Other\n${source}`);
  expect(await studio.draft()).toBe(source);
  await studio.tab('Model').click();
  await expect(studio.figure('The model’s layers')).toContainText('Trust this code');
  await studio.button('Trust this code').click();
  await studio.press('Run', 'Finished');

  await drop(page, 'mine.mjs', Buffer.from(source));
  await expect(page.getByLabel('Recipe')).toHaveValue('mine');
  await page
    .getByLabel('Hook file to open')
    .setInputFiles({ name: 'a.ts', mimeType: 'text/plain', buffer: Buffer.from([1, 2, 0, 0, 3]) });
  await expect(studio.warning()).toContainText('a.ts was not opened. This is not text');
});

test('before any run each tab says what to do, and the page fits from a phone to a wide screen', async ({
  studio,
  page,
}) => {
  for (const name of ['Data', 'Replicas', 'Numerics', 'Profile', 'Checkpoints', 'Compare']) {
    await studio.tab(name).click();
    await expect(page.getByRole('tabpanel', { name })).toContainText(/Run|Drop|Train|Profile the/);
  }
  await store(studio, [storedRun(1)]);
  for (const [width, height] of [
    [2560, 1440],
    [1280, 720],
    [768, 1024],
    [360, 740],
  ]) {
    await page.setViewportSize({ width, height });
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    for (const part of [studio.button('Run'), studio.button('Stop'), studio.tab('Compare'), studio.figure('Loss')])
      await expect(part).toBeInViewport({ ratio: 0.99 });
    expect((await studio.figure('Loss').boundingBox()).width).toBeGreaterThan(230);
    await expect(studio.code()).toBeVisible();
  }
});
