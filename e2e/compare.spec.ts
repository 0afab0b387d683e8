import { expect, type Locator, type Page } from '@playwright/test';
import { readFile } from 'node:fs/promises';
import { hookFile } from './cli-hooks.ts';
import { ALL_KEPT, store, storedRun, version } from './compare-runs.ts';
import { smallModel, test, type Studio } from './studio-page.ts';

const MARKUP = '<img src=x onerror=alert(1)> ../a\u0007&b';

/** The parent's loss is 1, and so is the fork's until it branches. */
const family = () => [
  storedRun(1, { loss: () => 1 }),
  storedRun(2, { note: 'a wide one', ...version({ seed: 5 }) }),
  storedRun(3, {
    name: MARKUP,
    loss: (step) => (step <= 100 ? 1 : 0.25),
    parent: { id: 'run-1', name: 'seeded #1', step: 100 },
    edits: [{ step: 100, before: version(), carried: ALL_KEPT }],
    ...version({ lr: 0.5 }, { atStep: '{ 7: () => {} }' }),
  }),
];

const compared = (page: Page) => page.getByRole('list', { name: 'Compared runs' }).getByRole('listitem');
const cells = (page: Page, name: string) =>
  page
    .getByRole('row')
    .filter({ has: page.getByRole('rowheader', { name, exact: true }) })
    .getByRole('cell');
const inserted = (within: Page | Locator) => within.locator('.code-diff .modified .view-lines:not(.line-delete)');

async function middleOf(locator: Locator) {
  const { x, width } = await locator.evaluate((element) => element.getBoundingClientRect().toJSON());
  return x + width / 2;
}

async function save(studio: Studio, chart: string, format: string) {
  await studio.button(`Save ${chart}`).click();
  const downloading = studio.page.waitForEvent('download');
  await studio.page.getByRole('menuitem', { name: `Save as ${format}` }).click();
  const download = await downloading;
  return { name: download.suggestedFilename(), bytes: await readFile(await download.path()) };
}

test('a fork is compared with its parent: curves, the table and the code', async ({ studio, page }) => {
  await store(studio, family());
  await studio.tab('Compare').click();
  await expect(compared(page)).toHaveText(['A seeded #1', `B ${MARKUP}`]);
  await expect(page.locator('.compare-charts h3')).toHaveText(['Loss', 'Gradient norm', 'Accuracy', 'Learning rate']);
  const loss = studio.figure('Loss');
  const lines = loss.locator('.trace .line');
  await expect(lines).toHaveCount(2);
  const dashes = await lines.evaluateAll((paths) => paths.map((path) => getComputedStyle(path).strokeDasharray));
  expect(dashes[0]).not.toBe(dashes[1]);
  await expect(loss.locator('.trace').first().locator('.marker')).toHaveCount(4);
  // The first validation is at the step of the fork.
  const mark = loss.getByRole('button', { name: 'B: Forked from seeded #1 at step 100' });
  const validation = loss.locator('.marker').first();
  expect(await middleOf(mark.locator('path').last())).toBeCloseTo(await middleOf(validation), 0);
  await loss.locator('.plot').focus();
  await expect(loss.locator('.readout')).toContainText('A 1B 1');

  await studio.tab('Table').click();
  await expect(cells(page, 'lr')).toHaveText(['0.001', '0.5']);
  await expect(cells(page, 'seed')).toHaveCount(0);
  await expect(cells(page, 'Loss')).toHaveText(['1', '0.25 best']);
  await expect(cells(page, 'Loss, validation')).toHaveText(['2', '0.5 best']);
  await expect(cells(page, 'Accuracy, validation')).toHaveText(['50.0%', '87.5% best']);

  await studio.tab('Diff').click();
  await expect(page.locator('.changed-setting')).toHaveText(['lr 0.001 → 0.5']);
  await expect(inserted(page)).toContainText('atStep');
  await expect(page.locator('.code-diff .insert-sign')).toHaveCount(1);
  await page.getByLabel('To', { exact: true }).selectOption({ index: 2 });
  await expect(page.getByText('The code is the same.')).toBeVisible();
  await expect(page.locator('img[src=x]')).toHaveCount(0);
});

test('runs are found among 200, keep their letters, and can all be compared', async ({ studio, page }) => {
  const others = Array.from({ length: 197 }, (_, index) => storedRun(index + 4));
  await store(studio, [...family(), ...others]);
  await studio.tab('Compare').click();
  await studio.button('Choose runs').click();
  await studio.button('Clear').click();
  await expect(page.getByText('Choose the runs to compare.')).toBeVisible();
  await page.getByLabel('Find runs').fill('<IMG');
  await page.getByRole('button', { name: 'with its parent' }).click();
  await page.getByLabel('Find runs').fill('wide');
  await page.locator('.run-picker').getByRole('checkbox').check();
  await studio.button('Leave out seeded #1').click();
  await studio.tab('Charts').click();
  await studio.tab('Compare').click();
  await expect(compared(page)).toHaveText([`B ${MARKUP}`, 'C seeded #2']);
  await studio.button('Choose runs').click();
  await studio.button('Add all 200').click();
  await page.keyboard.press('Escape');
  await expect(studio.figure('Loss').locator('.trace')).toHaveCount(200);
  await expect(studio.figure('Loss')).toBeInViewport({ ratio: 1 });
  await studio.tab('Table').click();
  await expect(cells(page, 'Steps')).toHaveCount(200);
});

test('a run is compared while it trains, with what it logs', async ({ studio, page }) => {
  await store(studio, [storedRun(1, { loss: (step) => (step < 30 ? 1 : NaN) })]);
  const atStep = "{ 2: ({ log }) => log({ own: 7, curve: { kind: 'plot', x: [1, 2], y: [3, 4] } }) }";
  await studio.write(hookFile({ settings: "{ epochs: 1e6, device: 'cpu' }", atStep }));
  await studio.press('Run', 'Training');
  await studio.tab('Compare').click();
  await expect(studio.figure('Loss').locator('.trace')).toHaveCount(2);
  await expect(studio.figure('Loss')).toContainText('NaN or ∞ in A');
  for (const name of ['own', 'curve']) {
    await studio.figure(name).scrollIntoViewIfNeeded();
    await expect(studio.figure(name).locator('.trace')).toHaveAttribute('data-run', 'B');
  }
  await studio.tab('Table').click();
  const steps = cells(page, 'Steps').last();
  await expect(steps).not.toHaveText(await steps.innerText());
  await studio.press('Stop', 'Stopped');
  await expect(steps).toHaveText((await studio.step()).toLocaleString('en'));
  await expect(cells(page, 'own')).toHaveText(['–', '7']);
});

test('the mark of an edit shows its changes, by mouse and by keyboard', async ({ studio, page }) => {
  const carried = { kept: ['a/kernel'], fresh: ['b/kernel'], dropped: [], optimizerReset: false };
  const edits = [
    { step: 100, before: version(), carried: ALL_KEPT },
    { step: 300, before: version({ lr: 0.5 }), carried },
    { step: 301, before: version({ lr: 0.5 }, { atStep: '{}' }), carried: ALL_KEPT },
  ];
  await store(studio, [storedRun(1, { edits, ...version({ lr: 0.25 }, { atStep: '{}' }) })]);
  const dialog = page.getByRole('dialog');
  await studio.figure('Gradient norm').getByRole('button', { name: 'Edit 1, after step 100' }).click();
  await expect(dialog).toContainText('All weights carry over.lr 0.001 → 0.5The code is the same.');
  await page.keyboard.press('Escape');

  await studio.figure('Loss').locator('.plot').focus();
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await expect(dialog.getByRole('heading')).toHaveText('Edit 2 of 3, after step 300');
  await expect(dialog).toContainText('start afresh: b/kernel');
  await expect(inserted(dialog)).toContainText('atStep');
  await studio.button('Next edit').click();
  await expect(dialog.locator('.changed-setting')).toHaveText(['lr 0.5 → 0.25']);
  await page.keyboard.press('Escape');
  await expect(studio.figure('Loss').getByRole('button', { name: 'Edit 2' })).toBeFocused();
});

test('an edit made while a run trains is marked at once', async ({ studio, page }) => {
  await studio.write(smallModel());
  await studio.button('Run').click();
  await studio.passes(10);
  await studio.setting('Learning rate').fill('0.5');
  await studio.button('Apply').click();
  await studio.figure('Loss').getByRole('button', { name: 'Edit 1' }).press('Enter');
  await expect(page.getByRole('dialog')).toContainText('All weights carry over.lr 0.01 → 0.5');
});

test('the slider shows the stored grids of the open run', async ({ studio, page }) => {
  await store(studio, [storedRun(1, { grids: [5, 9] }), storedRun(2, { grids: [1, 50, 400] })]);
  const grid = studio.figure('Sample predictions');
  await expect(page.getByLabel('Step of the predictions')).toBeEnabled();
  for (const [key, step] of [
    ['ArrowLeft', 50],
    ['Home', 1],
    ['End', 400],
    ['ArrowLeft', 50],
  ]) {
    await page.getByLabel('Step of the predictions').press(key);
    await expect(grid.locator('.predicted')).toHaveText(`guess ${step}`);
  }
  await studio.tab('Predictions').click();
  await expect(grid.locator('.predicted')).toHaveText('guess 50');
  await studio.runs().last().getByRole('button').first().click();
  await expect(grid.locator('.predicted')).toHaveText('guess 9');
});

test('the slider follows a live run only from its end, and leaves the charts in view', async ({ studio, page }) => {
  await studio.write(smallModel());
  await studio.press('Run', 'Training');
  const [slider, reading] = [
    page.getByLabel('Step of the predictions'),
    studio.figure('Sample predictions').locator('.reading'),
  ];
  await expect(slider).toBeEnabled();
  await slider.press('Home');
  await expect(reading).toHaveText(new RegExp(`at ${await slider.getAttribute('aria-valuetext')}$`));
  const first = await reading.innerText();
  await expect(slider).not.toHaveAttribute('max', await slider.getAttribute('max'));
  await expect(reading).toHaveText(first);
  await slider.press('End');
  await expect(reading).not.toHaveText(first);
  await expect(reading).not.toHaveText(await reading.innerText());
  await studio.press('Stop', 'Stopped');
  for (const name of ['Loss', 'Gradient norm', 'Sample predictions']) {
    await expect(studio.figure(name)).toBeInViewport({ ratio: 1 });
  }
});

test('a saved chart stands alone, with its title, key and colours', async ({ studio, page, context }) => {
  await store(studio, family());
  const viewer = await context.newPage();
  const open = ({ bytes }, type) => viewer.goto(`data:${type};base64,${bytes.toString('base64')}`);
  await page.bringToFront();
  const [own, png] = [await save(studio, 'Loss', 'SVG'), await save(studio, 'Loss', 'PNG')];
  await studio.tab('Compare').click();
  const both = await save(studio, 'Accuracy', 'SVG');
  expect(own.name).toMatch(/^Loss[^<>/]*\.svg$/);
  expect(png.name).toMatch(/^Loss[^<>/]*\.png$/);

  await open(own, 'image/svg+xml');
  await expect(viewer.locator('parsererror, img')).toHaveCount(0);
  for (const text of ['Loss', 'training 0.25', 'validation 0.5', 'Edit 1, after step 100', '400']) {
    await expect(viewer.locator('text').getByText(text, { exact: true })).toBeVisible();
  }
  await expect(viewer.locator('.smoothed path')).toHaveCSS('stroke', 'rgb(79, 91, 224)');

  await open(both, 'image/svg+xml');
  await expect(viewer.locator('.trace')).toHaveCount(2);
  await expect(viewer.locator('text').getByText('B: <img src=x')).toBeVisible();
  expect(both.bytes.toString()).not.toContain('var(');

  await open(png, 'image/png');
  const { width, corner, training } = await viewer.locator('img').evaluate((image: HTMLImageElement) => {
    const { naturalWidth: width, naturalHeight: height } = image;
    const canvas = new OffscreenCanvas(width, height).getContext('2d');
    canvas.drawImage(image, 0, 0);
    const pixels = new Uint32Array(canvas.getImageData(0, 0, width, height).data.buffer);
    return { width, corner: pixels[0], training: pixels.filter((pixel) => pixel === 0xffe05b4f).length };
  });
  expect([width, corner]).toEqual([1440, 0xffffffff]);
  // The line is 3 pixels thick, and crosses most of the picture.
  expect(training).toBeGreaterThan(2000);
});
