import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { strFromU8, unzipSync } from 'fflate';
import { readEvents, readSafetensors } from '../src/runs/exports/readers.testing.ts';
import { restless } from './cli-hooks.ts';
import { Studio, test } from './studio-page.ts';
import { choose, drop, take } from './file-menu.ts';

const FIXTURE = readFileSync(new URL('../src/runs/file/version-1.zip', import.meta.url));

/** The parts of a run file, without the id and the number that each browser gives a run. `added` are settings. */
function contentOf(zip: Uint8Array, added = {}) {
  const withAdded = (key, value) => (key === 'settings' ? { ...value, ...added } : value);
  const parts = Object.entries(unzipSync(zip)).map(([name, bytes]) => {
    const value = name.endsWith('.json') ? JSON.parse(strFromU8(bytes), withAdded) : bytes;
    return [name, name === 'run.json' ? { ...value.run, id: '', number: 0 } : value];
  });
  return Object.fromEntries(parts);
}

test('a saved run opens by a drop beside its original, whole, and a bad file changes nothing', async ({
  studio,
  page,
}) => {
  await studio.write(restless({ atStep: '{ 8: ({ stop }) => stop() }' }));
  await studio.press('Run', 'Stopped');
  const saved = await take(page, 'Save as a run file');
  expect(saved.name).toBe('fashion-cnn-1.zip');

  await drop(page, '<b>cut.zip', saved.bytes.subarray(0, -30));
  await expect(studio.warning()).toContainText('<b>cut.zip was not opened. The file is cut short');
  await drop(page, saved.name, saved.bytes);
  await expect(studio.runs()).toHaveCount(2);
  await expect(studio.button('Trust this code')).toBeVisible();
  await page.reload();
  const again = await take(page, 'Save as a run file');
  expect(again.name).toBe('fashion-cnn-2.zip');
  expect(contentOf(again.bytes)).toEqual(contentOf(saved.bytes));
});

test('an opened run exports, but its code runs only once it is trusted', async ({ studio, page }) => {
  const workers: string[] = [];
  page.on('worker', (worker) => /\/main-/.test(worker.url()) && workers.push(worker.url()));
  const [picker] = await Promise.all([page.waitForEvent('filechooser'), choose(page, 'Open a run file')]);
  await picker.setFiles({ name: 'run.zip', mimeType: 'application/zip', buffer: FIXTURE });
  await expect(studio.button('Trust this code')).toBeVisible();

  const weights = await take(page, 'safetensors');
  expect(weights.name).toBe('net-1.safetensors');
  expect((await readSafetensors(weights.bytes)).tensors['head/kernel'].shape).toEqual([27, 2]);
  expect(Object.keys(unzipSync((await take(page, 'CSV')).bytes))).toEqual(['metrics.csv', 'other-logs.csv']);
  const [events] = Object.values(unzipSync((await take(page, 'TensorBoard')).bytes));
  expect(readEvents(events).curve('train/loss').at(-1)).toEqual([8, 0.5544397830963135]);
  await choose(page, 'TensorFlow.js');
  await expect(studio.warning()).toContainText('Nothing was run');
  expect(workers).toEqual([]);

  await studio.button('Trust this code').click();
  await expect(studio.button('Trust this code')).toBeHidden();
  expect(Object.keys(unzipSync((await take(page, 'TensorFlow.js')).bytes))).toEqual(['model.json', 'weights.bin']);
  expect(workers).toHaveLength(1);
});

test('without storage, a run file still opens and saves whole', async ({ page }) => {
  await page.addInitScript(() => Object.defineProperty(window, 'indexedDB', { value: undefined }));
  const studio = new Studio(page);
  await studio.open();
  await drop(page, 'run.zip', FIXTURE);
  await expect(studio.runs()).toHaveCount(1);
  // The fixture is older than one setting and two parts.
  const expected = { ...contentOf(FIXTURE, { precision: 'float32' }), 'diagnoses.json': [], 'layers.json': [] };
  expect(contentOf((await take(page, 'Save as a run file')).bytes)).toEqual(expected);
});

test('a link opens as a new draft, which waits to be trusted', async ({ studio, page }) => {
  await studio.write('// shared');
  await studio.setting('Epochs').fill('7');
  await choose(page, 'Copy a link');
  await expect(page.getByText('Link copied')).toBeVisible();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await studio.write('// mine');

  await page.goto(link.slice(0, -9));
  await expect(studio.warning()).toContainText('The link is cut short');
  await page.goto('about:blank');
  await page.goto(link);
  await expect(studio.code()).toContainText('// shared');
  await expect(studio.setting('Epochs')).toHaveValue('7');
  await expect(studio.button('Trust this code')).toBeVisible();
  expect([await studio.draft(), new URL(page.url()).hash]).toEqual(['// mine', '']);
});
