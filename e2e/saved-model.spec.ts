import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import * as tf from '@tensorflow/tfjs';
import { edited, savedFiles, type Files } from '../src/loop/saved-model.testing.ts';
import { hookFile } from './cli-hooks.ts';
import { parseLines, start } from './lockstep.ts';
import { test } from './studio-page.ts';

// Stock TensorFlow.js makes and saves the model, and says what it predicts for the hook file's ten points.
let files: Files;
let stock: { logits: number[]; loss: number };

test.beforeAll(async () => {
  const dense = (seed: number, config: object) =>
    tf.layers.dense({ units: 2, kernelInitializer: tf.initializers.randomNormal({ seed, stddev: 1 }), ...config });
  const model = tf.sequential({ layers: [dense(1, { inputShape: [1], units: 8, activation: 'tanh' }), dense(2, {})] });
  const x = tf.linspace(-1, 1, 10).reshape([10, 1]);
  const logits = model.predict(x) as tf.Tensor;
  const loss = tf.losses.softmaxCrossEntropy(tf.oneHot(x.greater(0).toInt().flatten(), 2), logits);
  stock = { logits: [...logits.dataSync()], loss: loss.dataSync()[0] };
  files = await savedFiles(model, 50);
});

const TUNING = {
  settings: "{ batchSize: 10, shuffle: false, lr: 0.05, epochs: 60, validateEvery: 1000, device: 'cpu' }",
  createModel: '({ savedModel }) => savedModel!',
};

function lockstep(args: string[], model: Files, hooks = {}) {
  const inFolder = Object.entries(model).map(([name, bytes]) => [`my model/${name}`, bytes]);
  return start(args, { files: { 'hooks.ts': hookFile({ ...TUNING, ...hooks }), ...Object.fromEntries(inFolder) } })
    .ended;
}

test('the command line starts from what stock TensorFlow.js predicts, and learns', async () => {
  const atStep = "{ 1: async ({ read, log }) => log({ logits: (await read('output')).flatten() }) }";
  const flags = ['--model', 'my model', '--validate-every', '25', '--json'];
  const { code, stdout, stderr } = await lockstep(['train', 'hooks.ts', ...flags], files, { atStep });
  expect(code, stderr).toBe(0);
  const lines = parseLines(stdout);
  expect(lines.find(({ logits }) => logits)!.logits).toEqual(stock.logits.map((value) => expect.closeTo(value, 5)));
  const validations = lines.filter(({ type }) => type === 'validation');
  expect(validations.map(({ step }) => step)).toEqual([25, 50, 60]);
  expect(validations[2].loss).toBeLessThan(stock.loss / 4);
});

test('check takes a model too', async () => {
  const { code, stdout } = await lockstep(['check', 'hooks.ts', '--model', 'my model/model.json'], files);
  expect([code, stdout]).toEqual([0, expect.stringContaining('These hooks agree')]);
});

test('a bad model is bad input, and its file is named', async () => {
  const cases: [string, Files, RegExp][] = [
    ['nowhere', files, /nowhere: There is no such file/],
    ['hooks.ts', files, /hooks.ts: This is no TensorFlow.js model/],
    ['my model', { ...files, 'group1-shard2of3.bin': new Uint8Array(7) }, /model\/group1-shard2of3.bin: .*cut short/],
    ['my model', edited(files, 'layers-model', 'graph-model'), /model.json: This is a graph model/],
    ['my model', edited(files, '"Dense"', '"Mystery"'), /model.json: It uses the layer Mystery/],
  ];
  for (const [path, model, message] of cases) {
    const { code, stderr } = await lockstep(['train', 'hooks.ts', '--model', path], model);
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  }
});

function onDisk(folder: string): string[] {
  mkdirSync(folder, { recursive: true });
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
  return Object.keys(files).map((name) => join(folder, name));
}

test('in the page a model outlasts a reload, and its run resumes once it is detached', async ({
  studio,
  page,
}, info) => {
  const paths = onDisk(info.outputPath('model'));
  const panel = page.getByRole('region', { name: 'Saved model' });
  async function choose(button: string, chosen: string[]) {
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), studio.button(button).click()]);
    await chooser.setFiles(chosen);
  }
  await choose('Attach files', paths.slice(1));
  await expect(studio.warning()).toContainText('group1-shard1of3.bin is missing');
  await choose('Attach files', paths.toReversed());
  await expect(panel).toContainText('4 files');

  await page.reload();
  await expect(panel).toContainText('model.json');
  await studio.write(hookFile({ ...TUNING, atStep: '{ 5: ({ stop }) => stop() }' }));
  await studio.press('Run', 'Stopped');
  await studio.button('Detach the model').click();
  await expect(studio.button('Attach files')).toBeVisible();
  await page.reload();
  await studio.press('Resume', 'Finished');
  const losses = await studio.storedLosses(1);
  expect(losses).toHaveLength(60);
  expect(losses[0]).toBeCloseTo(stock.loss, 5);
  expect(losses[59]).toBeLessThan(stock.loss / 4);

  await choose('Folder', [info.outputPath('model')]);
  await expect(panel).toContainText('4 files');
});

test('a folder can be dropped on the editor, and the console says if the hooks ignore it', async ({
  studio,
  page,
}, info) => {
  onDisk(info.outputPath('model'));
  await studio.write(hookFile());
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [info.outputPath('model')], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
    await session.send('Input.dispatchDragEvent', { type, x: 400, y: 200, data });
  }
  await expect(page.getByRole('region', { name: 'Saved model' })).toContainText('4 files');
  await studio.press('Run', 'Finished');
  await expect(studio.console()).toContainText('model.json is attached, but createModel does not use it');
  expect(await studio.draft()).toBe(hookFile());
});
