import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test as base, expect } from '@playwright/test';
import { strFromU8, unzipSync } from 'fflate';
import { readEvents, readSafetensors } from '../src/runs/exports/readers.testing.ts';
import { restless } from './cli-hooks.ts';
import { lockstep, parseLines, start } from './lockstep.ts';

const test = base.extend<{ folder: string }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
  folder: async ({}, use, info) => {
    mkdirSync(info.outputDir, { recursive: true });
    await use(info.outputDir);
  },
});
test.slow();

const FIXTURE = readFileSync(new URL('../src/runs/file/version-1.zip', import.meta.url));
const NO_BROWSER = { LOCKSTEP_BROWSER: 'no-such-browser' };
const partsOf = (folder: string, name = 'run.zip') => unzipSync(readFileSync(join(folder, name)));
const recordOf = (folder: string, name?: string) => JSON.parse(strFromU8(partsOf(folder, name)['run.json'])).run;

for (const device of ['cpu', 'webgpu']) {
  test(`on ${device}, stopping in an epoch and resuming in a new process changes no bit`, async ({ folder }) => {
    const files = { 'hooks.ts': restless() };
    const straight = await lockstep(folder, `train hooks.ts --device ${device} --json`, { files });
    await lockstep(folder, `train hooks.ts --device ${device} --steps 8 --out run.zip`);
    expect(recordOf(folder).status).toBe('stopped');
    const resumed = await lockstep(folder, 'train --resume run.zip --out run.zip --json');
    expect(resumed.stderr).not.toMatch(/warning|edit/i);
    expect(resumed.ofType('step')).toEqual(straight.ofType('step').slice(8));
    const [{ weightsSha256 }] = straight.ofType('done');
    expect(resumed.ofType('done')).toMatchObject([{ steps: 18, device, weightsSha256 }]);

    expect(recordOf(folder).status).toBe('finished');

    await lockstep(folder, 'export run.zip --format tensorboard --out logs', { env: NO_BROWSER });
    const { curve } = readEvents(readFileSync(join(folder, 'logs', readdirSync(join(folder, 'logs'))[0])));
    expect(curve('train/loss')).toEqual(straight.ofType('step').map(({ step, loss }) => [step, loss]));
  });
}

test('other hooks and flags are an edit, and one that fails leaves the file as it was', async ({ folder }) => {
  const wider = restless().replace('units: 2', 'units: 3');
  const files = { 'run.zip': FIXTURE, 'wider.ts': wider, 'bad.ts': restless({ inputPre: '() => nothing' }) };
  const bad = await lockstep(folder, 'train bad.ts --resume run.zip --out run.zip', { files });
  expect([bad.code, bad.stderr]).toEqual([2, expect.stringContaining('nothing is not defined')]);
  expect(readFileSync(join(folder, 'run.zip')).equals(FIXTURE)).toBe(true);

  const edit = 'train wider.ts --resume run.zip --out next.zip --steps 10 --replicas 3 --device reference';
  const { code, stderr } = await lockstep(folder, edit);
  expect(stderr).toMatch(/carry over: conv\/kernel.*\n.*afresh: head\/kernel, head\/bias/);
  expect(code).toBe(0);
  const record = recordOf(folder, 'next.zip');
  expect(record).toMatchObject({ step: 10, edits: [{ step: 5 }, { step: 8 }], device: { name: 'reference' } });
  expect(record.overrides).toEqual({ lr: 0.01, replicas: 3, device: 'reference' });
  expect(strFromU8(partsOf(folder, 'next.zip')['hooks.ts'])).toBe(wider);
});

for (const signal of ['SIGINT', 'SIGKILL'] as const) {
  test(`after ${signal} the file resumes with the same losses`, async ({ folder }) => {
    const files = { 'hooks.ts': restless({ createCkpt: '() => ({ everySteps: 7, keep: 2 })' }) };
    const run = start('train hooks.ts --epochs 1e9 --out run.zip --json'.split(' '), { files, cwd: folder });
    await expect.poll(() => existsSync(join(folder, 'run.zip')), { timeout: 60_000 }).toBe(true);
    await expect.poll(() => run.printed.stdout).toContain('"step":30,');
    run.child.kill(signal);
    const { code, stdout } = await run.ended;
    const step = Math.max(
      ...Object.keys(partsOf(folder)).map((name) => Number(/^checkpoints.(\d+)/.exec(name)?.[1] ?? 0)),
    );
    if (signal === 'SIGINT') expect([code, parseLines(stdout).at(-1)!.steps]).toEqual([130, step]);
    const resumed = await lockstep(folder, `train --resume run.zip --steps ${step + 2} --json`);
    const straight = await lockstep(folder, `train hooks.ts --steps ${step + 2} --json`);
    expect(resumed.ofType('step')).toEqual(straight.ofType('step').slice(step));
    expect(resumed.ofType('step')).toHaveLength(2);
  });
}

test('a run that fails is written too', async ({ folder }) => {
  const hooks = { createCkpt: '() => ({ everySteps: 2 })', atStep: "{ 5: () => { throw new Error('Enough.'); } }" };
  const { code } = await lockstep(folder, 'train hooks.ts --out run.zip', { files: { 'hooks.ts': restless(hooks) } });
  expect(code).toBe(1);
  expect(recordOf(folder)).toMatchObject({ step: 5, failure: { message: expect.stringContaining('Enough.') } });
  expect(Object.keys(partsOf(folder))).toContain('checkpoints/4.safetensors');
});

test('bad paths and bad files are refused before a browser starts, and change nothing', async ({ folder }) => {
  const files = { 'hooks.ts': restless(), 'run.zip': FIXTURE, 'cut.zip': FIXTURE.subarray(0, 5000) };
  for (const [words, cause] of [
    ['train hooks.ts --out nowhere/run.zip', 'Its folder does not exist'],
    ['train hooks.ts --out .', 'This is a folder'],
    ['train hooks.ts --out hooks.ts', 'This is an input'],
    ['train --resume cut.zip --out run.zip', 'cut.zip: The file is cut short'],
    ['train --resume none.zip', 'no such file'],
    ['export hooks.ts --format csv --out out', 'not a zip'],
    ['export run.zip --format csv --out hooks.ts', 'not a folder'],
    ['export run.zip --format safetensors --checkpoint 4 --out out', 'It has: 3 (best), 5, 6, 8'],
  ]) {
    const { code, stderr } = await lockstep(folder, words, { files, env: NO_BROWSER });
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
    expect(readdirSync(folder).sort()).toEqual(Object.keys(files).sort());
    expect(readFileSync(join(folder, 'run.zip')).equals(FIXTURE)).toBe(true);
  }
});

/** In a process of its own, where nothing of Lockstep's has touched the package. */
const STOCK_TFJS = `
  const tf = require('@tensorflow/tfjs'), { readFileSync } = require('node:fs');
  const json = JSON.parse(readFileSync(process.argv[1] + '/model.json', 'utf8'));
  const [{ paths, weights }] = json.weightsManifest;
  const weightData = new Uint8Array(readFileSync(process.argv[1] + '/' + paths[0])).buffer;
  tf.loadLayersModel(tf.io.fromMemory({ ...json, weightSpecs: weights, weightData })).then((model) => {
    const logits = [...model.predict(tf.linspace(0, 1, 48).reshape([3, 4, 4, 1])).dataSync()];
    const tensors = model.weights.map((each) =>
      [each.originalName, { dtype: 'F32', shape: each.shape, values: [...each.read().dataSync()] }]);
    console.log(JSON.stringify({ logits, tensors: Object.fromEntries(tensors) }));
  });`;

test('stock TensorFlow.js predicts the same, and has the weights of the safetensors', async ({ folder }) => {
  const predict = '[...model.predict(tf.linspace(0, 1, 48).reshape([3, 4, 4, 1])).dataSync()]';
  const files = { 'hooks.ts': restless({ atStep: `{ 9: ({ model, log }) => log({ logits: ${predict} }) }` }) };
  const trained = await lockstep(folder, 'train hooks.ts --steps 9 --out run.zip --json', { files });
  const { logits } = trained.ofType('log').find((line) => line.logits)!;
  await lockstep(folder, 'export run.zip --format tfjs --out out');
  for (const format of ['safetensors', 'csv'])
    await lockstep(folder, `export run.zip --format ${format} --out out`, { env: NO_BROWSER });

  const out = join(folder, 'out');
  const stock = JSON.parse(
    execFileSync(process.execPath, ['-e', STOCK_TFJS, out], { encoding: 'utf8', stdio: 'pipe' }),
  );
  expect(stock.logits).toHaveLength(6);
  expect(stock.logits).toEqual(logits.map((value: number) => expect.closeTo(value, 5)));
  expect((await readSafetensors(readFileSync(join(out, 'model.safetensors')))).tensors).toEqual(stock.tensors);
  expect(readFileSync(join(out, 'metrics.csv'), 'utf8')).toContain(`\n9,2,${trained.ofType('step')[8].loss},`);
});
