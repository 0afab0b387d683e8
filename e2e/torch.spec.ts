// The export to PyTorch, from the command line and from the page. `src/torch` holds its numbers to the studio's.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from '@playwright/test';
import { unzipSync } from 'fflate';
import { flake8, PYTHON, python, torchrun } from '../tooling/torchrun.testing.ts';
import { drop, take } from './file-menu.ts';
import { lockstep } from './lockstep.ts';
import { smallModel, stopAt, test } from './studio-page.ts';

test.skip(!PYTHON, 'PyTorch is not installed.');

async function exportRecipe(name: string, cwd: string) {
  const files = { 'hooks.ts': readFileSync(new URL(`../src/recipes/${name}.ts`, import.meta.url)) };
  const trained = await lockstep(cwd, 'train hooks.ts --device cpu --steps 2 --json --out run.zip', { files });
  return { trained, exported: await lockstep(cwd, 'export run.zip --format torch --out job') };
}

const meanLoss = (steps) => steps.reduce((sum, { loss }) => sum + loss, 0) / steps.length;

/** The steps, and the share of the studio's first loss that they must bring it under. */
const RECIPES = { resnet: [100, 0.75], vae: [60, 0.65], 'table-mlp': [60, 0.2], experts: [80, 0.45] };

for (const [name, [steps, share]] of Object.entries(RECIPES)) {
  test(`the recipe ${name} exports, and learns on two processes`, async () => {
    const cwd = test.info().outputPath();
    const { trained, exported } = await exportRecipe(name, cwd);
    expect(exported.code, exported.stderr).toBe(0);
    const job = await torchrun(join(cwd, 'job'), 2, ['--steps', `${steps}`]);
    expect(meanLoss(job.steps.slice(-5))).toBeLessThan(share * trained.ofType('step')[0].loss);
    expect(Object.keys(job.steps[0])).toEqual(Object.keys(trained.ofType('step')[0]));
    expect(flake8(join(cwd, 'job'))).toBe('');
  });
}

test('a custom kernel is refused by name and line, and nothing is written', async () => {
  const cwd = test.info().outputPath();
  const { exported } = await exportRecipe('custom-op', cwd);
  expect([exported.code, exported.stderr]).toEqual([2, expect.stringMatching(/line 63: The custom op Mish has no/)]);
  expect(existsSync(join(cwd, 'job'))).toBe(false);
});

test('a run leaves the page for PyTorch, comes back beside itself, and trains on', async ({ studio, page }) => {
  await studio.write(
    smallModel(
      `${stopAt(20).replace('},', ', 60: ({ stop }) => stop() },')} settings: { batchSize: 32, device: 'cpu' },`,
    ),
  );
  await studio.press('Run', 'Stopped');
  const { name, bytes } = await take(page, 'PyTorch project');
  expect(name).toBe('fashion-cnn-1.torch.zip');
  await expect(studio.warning()).toContainText('leaves these out: atStep[20], atStep[60]');

  const folder = test.info().outputPath('job');
  for (const [path, content] of Object.entries(unzipSync(bytes))) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  const job = await python(folder, ['train.py', '--json', '--steps', '40']);
  await studio.press('Resume', 'Stopped');
  await studio.passes(60);

  await drop(page, 'run.zip', readFileSync(join(folder, 'out/run.zip')));
  await expect(studio.runs().first()).toContainText('fashion-cnn #1 in PyTorch');
  await expect(studio.region('Device in use')).toContainText('PyTorch');
  expect((await studio.storedLosses(2)).slice(20)).toEqual(job.steps.map(({ loss }) => loss));
  await studio.button('Trust this code').click();
  await studio.button('Resume').click();
  await expect.poll(async () => (await studio.storedLosses(2)).length).toBe(60);
  const [browser, returned] = [await studio.storedLosses(1), await studio.storedLosses(2)];
  expect(Math.max(...browser.map((loss, at) => Math.abs(returned[at] / loss - 1)))).toBeLessThan(1e-4);
});
