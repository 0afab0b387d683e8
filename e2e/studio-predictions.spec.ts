import { expect } from '@playwright/test';
import { hookFile } from './cli-hooks.ts';
import { drop } from './file-menu.ts';
import { greyPng } from './studio-data-files.ts';
import { test, type Studio } from './studio-page.ts';

async function show(studio: Studio, view: string) {
  await studio.tab('Predictions').click();
  await studio.tab(view).click();
}

/** It does not learn: it takes an image for `top` or `bottom` by which half is brighter. Two labels disagree with that. */
const halves = hookFile({
  settings: "{ lr: 0, device: 'cpu' }",
  createDataset: `() => { const image = (top, bottom) => tf.concat([tf.fill([2, 4, 1], top), tf.fill([2, 4, 1], bottom)]);
    const all = [tf.stack([image(1, 0), image(0.6, 0.5), image(0, 1), image(0.9, 0), image(0.5, 0)]), tf.tensor1d([0, 1, 1, 1, 0], 'int32')];
    return datasets.fromTensors({ train: all, validation: all, classes: ['top', '<b>bottom'] }); }`,
  createModel: '() => { const w = tf.variable(tf.scalar(5)); return (x) => x.reshape([-1, 2, 8]).mean(2).mul(w); }',
});

test('a cell of the confusion matrix opens its examples, beside precision, recall and the surest mistakes', async ({
  studio,
  page,
}) => {
  await show(studio, 'Evaluation');
  await expect(page.getByText('This needs a checkpoint.')).toBeVisible();
  await studio.write(halves);
  await studio.press('Run', 'Finished');
  const matrix = studio.figure('Confusion matrix');
  await expect(matrix.getByRole('button')).toHaveText(['2', '0', '2', '1']);
  await expect(studio.figure('Precision and recall').locator('tbody tr')).toHaveText([
    'top50.0%100.0%66.7%2',
    '<b>bottom100.0%33.3%50.0%3',
  ]);
  const examples = studio.figure('Examples').getByRole('listitem');
  await expect(examples).toHaveText(['99%top<b>bottom', '62%top<b>bottom']);

  await studio.button('2 examples of top predicted as top').click();
  await expect(examples).toHaveText(['99%toptop', '92%toptop']);
  for (const key of ['ArrowDown', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
  await expect(examples.getByRole('img', { name: /Example/ })).toHaveAccessibleName('Example 2');
});

test('Try it takes a drawing, a dropped image and an example', async ({ studio, page }) => {
  await studio.write(halves);
  await studio.press('Run', 'Finished');
  await show(studio, 'Try it');
  const likeliest = studio.region('Output').getByRole('listitem').first();
  const { x, y, width, height } = await page.getByRole('img', { name: 'Draw here' }).boundingBox();
  await page.mouse.move(x + 5, y + 0.8 * height);
  await page.mouse.down();
  await page.mouse.move(x + width - 5, y + 0.8 * height);
  await page.mouse.up();
  await expect(likeliest).toContainText(/^<b>bottom[67]/);

  await drop(
    page,
    'sky.png',
    greyPng(4, (_, row) => (row < 2 ? 102 : 0)),
    '.sketch',
  );
  // The logits are 5 × 0.4 apart.
  await expect(likeliest).toHaveText('top88.1%');
  await drop(page, 'notes.png', Buffer.from('no image'), '.sketch');
  await expect(studio.region('Output').getByRole('alert')).toContainText('notes.png');
  await studio.button('An example').click();
  await expect(likeliest).toHaveText('top99.3%');
});

test('a regression is drawn against the truth, and tried on a typed row', async ({ studio, page }) => {
  const rows = Array.from(
    { length: 60 },
    (_, at) => `${(at * 7) % 13}.5,${at % 2 ? 'red' : 'blue'},${100.25 + 10 * ((at * 7) % 13) + 50 * (at % 2)}`,
  );
  await page.getByLabel('Recipe').selectOption('table-mlp');
  await studio.write(
    hookFile({
      settings: "{ batchSize: 8, epochs: 30, device: 'cpu' }",
      createDataset: '({ data }) => data',
      createModel:
        '({ dataset: { inputShape } }) => tf.sequential({ layers: [tf.layers.dense({ inputShape, units: 1 })] })',
      createLoss: '() => ([output, labels]) => losses.meanSquaredError(labels, output)',
      createOpt: '() => tf.train.sgd(0.1)',
    }),
    'table-mlp',
  );
  await drop(page, 'prices.csv', Buffer.from(['size,colour,price', ...rows].join('\n')));
  await expect(studio.button('Detach the data')).toBeVisible();
  await studio.press('Run', 'Finished');
  await show(studio, 'Evaluation');
  await expect(studio.figure('Predicted against true')).toContainText('R² 1');
  expect((await studio.figure('Predicted against true').locator('.dots').getAttribute('d')).match(/M/g)).toHaveLength(
    12,
  );
  await expect(studio.figure('Examples').getByRole('heading')).toHaveText('Largest errors');
  await studio.tab('Try it').click();
  await studio.region('Input').getByLabel('size').fill('20.5');
  await studio.region('Input').getByLabel('colour').fill('red');
  await expect(studio.region('Output').locator('.numbers')).toHaveText('350.25');
});

test('a model of characters goes on from a prompt', async ({ studio, page }) => {
  await studio.write(
    hookFile({
      createDataset:
        "() => datasets.fromTensors({ classes: [...'abcd'], train: [tf.ones([4, 5], 'int32'), tf.ones([4, 5], 'int32')] })",
      createModel:
        '() => { const w = tf.variable(tf.eye(4).gather([1, 2, 3, 0]).mul(9)); return (ids) => w.gather(ids); }',
    }),
  );
  await studio.press('Run', 'Finished');
  await show(studio, 'Try it');
  await page.getByLabel('Prompt').fill('cc');
  await expect(page.locator('.continuation')).toHaveText('ccdabc');
  await page.getByLabel('Prompt').fill('z');
  await expect(studio.region('Output').getByRole('alert')).toContainText('The data has no "z"');
});
