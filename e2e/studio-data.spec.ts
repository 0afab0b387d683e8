import { readFileSync, writeFileSync } from 'node:fs';
import { expect, type Locator } from '@playwright/test';
import Papa from 'papaparse';
import { clusterNpz, plantTable, stripeZip } from './studio-data-files.ts';
import { smallModel, stopAt, Studio, test } from './studio-page.ts';

/** Drags a file from the disk, as the system would, to the middle of `target`. */
async function drop(
  { page }: Studio,
  name: string,
  bytes: string | Uint8Array,
  target: Locator = page.locator('body'),
) {
  const path = test.info().outputPath(name);
  writeFileSync(path, bytes);
  const { x, y, width, height } = (await target.boundingBox())!;
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [path], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
    await session.send('Input.dispatchDragEvent', { type, x: x + width / 2, y: y + height / 2, data });
}

const recipe = ({ page }: Studio) => page.getByLabel('Recipe', { exact: true });

const DATA_SETS = [
  { name: 'plants.csv', bytes: () => plantTable(300), fits: 'table-mlp', facts: '240 examples to train on · 60 to' },
  { name: 'stripes.zip', bytes: () => stripeZip(100), fits: 'fashion-cnn', facts: '240 examples to train on · 60 to' },
  { name: 'clusters.npz', bytes: clusterNpz, fits: 'table-mlp', facts: '400 examples to train on · 100 to' },
];

for (const { name, bytes, fits, facts } of DATA_SETS) {
  test(`${name} is dropped, resumes after a reload, and trains to well above chance`, async ({ studio, page }) => {
    await drop(studio, name, bytes());
    await expect(studio.region('Facts')).toContainText(facts);
    await expect(recipe(studio)).toHaveValue(fits);
    await studio.setting('Epochs').fill('12');
    await studio.press('Step', 'Paused');
    await studio.press('Stop', 'Stopped');
    // The run has the data for itself.
    await studio.button('Detach the data').click();
    await expect(studio.button('Attach files as data')).toBeVisible();
    await page.reload();
    await studio.press('Resume', 'Finished');
    const { validation, data } = await studio.storedRecord(1);
    expect(validation.accuracy).toBeGreaterThan(0.85);
    expect(data.examples).toBe(parseInt(facts));
    await expect(studio.facts()).toContainText(`data ${name}`);
  });
}

test('choices survive a reload and a refusal, and the run predicts for a new file', async ({ studio, page }) => {
  await drop(studio, 'plants.csv', plantTable(300));
  await expect(studio.region('Class balance').getByRole('row', { name: '<b>moss</b> 80 20' })).toBeVisible();
  await page.getByLabel('Type of width').selectOption('skip');
  await expect(studio.region('Facts')).toContainText('· 3 inputs');
  await page.reload();
  await studio.tab('Data').click();
  await page.getByLabel('Validation, %').fill('10');
  await page.keyboard.press('Enter');
  await expect(studio.region('Facts')).toContainText('30 to validate · 3 inputs');

  await drop(studio, 'ragged.csv', 'a,b\n1,x\n2,y,3,4\n3,x\n');
  await expect(studio.region('Refused')).toContainText('ragged.csv');
  await studio.setting('Epochs').fill('10');
  await studio.button('Run').click();
  await expect(page.getByRole('alertdialog')).toContainText('would train on plants.csv');
  await studio.press('Run anyway', 'Finished');

  await studio.tab('Predictions').click();
  const rows = studio.figure('Sample predictions').getByRole('row');
  await expect(rows.first().getByRole('columnheader')).toHaveText(['Prediction', 'Truth', 'height', 'soil']);
  await expect(rows).toHaveCount(26);
  const card = studio.region('Predict for a new file');
  const downloading = page.waitForEvent('download');
  await drop(studio, 'new.csv', 'soil,height\nsand,23\nclay,3\npeat,13\n', card);
  const { data } = Papa.parse<{ predicted: string }>(readFileSync(await (await downloading).path(), 'utf8').trim(), {
    header: true,
  });
  expect(data.map(({ predicted }) => predicted)).toEqual(["'=ivy", 'fern', '<b>moss</b>']);
  await expect(card.getByRole('list', { name: 'Warnings' })).toContainText('soil');
});

test('without storage, a refused label is put right, and code that ignores the data does not run unasked', async ({
  page,
}) => {
  await page.addInitScript(() => Object.defineProperty(window, 'indexedDB', { value: undefined }));
  const studio = new Studio(page);
  await studio.open();
  await studio.write(smallModel(stopAt(1)));
  await drop(studio, 'plants.csv', plantTable(60).replace(/.$/gm, '$&,same').replace('same', 'site'));
  await page.getByRole('group', { name: 'Answers' }).getByRole('button', { name: 'plant' }).click();
  await expect(studio.region('Facts')).toContainText('fashion-cnn.ts does not use plants.csv');
  await studio.button('Run').click();
  await studio.press('Run table-mlp', 'Finished');
  await expect(studio.facts()).toContainText('data plants.csv');
  expect(await studio.draft()).toBe(smallModel(stopAt(1)));
});
