import { readFileSync } from 'node:fs';
import { expect, type Page } from '@playwright/test';
import { hookFile, lineOf, restless } from './cli-hooks.ts';
import { lockstep, train } from './lockstep.ts';
import { test } from './studio-page.ts';

const WITH_FALLBACK = restless({ inputPre: '({ batch }) => batch[0].atan()' });

async function downloaded(page: Page, button: string) {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: button }).click(),
  ]);
  return readFileSync(await download.path());
}

test('lockstep profile times the kernels on webgpu, and writes a trace', async () => {
  const folder = test.info().outputPath();
  const options = { files: { 'hooks.ts': WITH_FALLBACK } };
  const { code, stdout } = await lockstep(
    folder,
    'profile hooks.ts --device webgpu --replicas 1 --json --out t.json',
    options,
  );
  expect(code).toBe(0);
  const { kernels, clock } = JSON.parse(stdout);
  expect(clock).toBe('timestamps');
  // Four images have 3 × 3 places for 3 filters of 2 × 2.
  expect(kernels).toContainEqual(expect.objectContaining({ name: 'Conv2D', productFlops: 2 * 4 * 9 * 3 * 4 }));
  expect(kernels).toContainEqual(expect.objectContaining({ name: 'Atan', fallback: true }));
  const { traceEvents } = JSON.parse(readFileSync(`${folder}/t.json`, 'utf8'));
  const slices = traceEvents.filter(({ cat }: { cat: string }) => cat === 'kernel');
  expect(slices).toHaveLength(kernels.length - 1);
  expect(slices.some(({ dur }: { dur: number }) => dur > 0)).toBe(true);

  expect((await lockstep(folder, 'profile hooks.ts')).stdout).toMatch(/FALLBACK Atan .*\(inputPre, line \d+\)/);
});

test('a run that is profiled goes on to the same losses, and its kernels lead to their lines and code', async ({
  studio,
  page,
}) => {
  const source = restless({
    inputPre: '({ batch }) => batch[0].atan()',
    settings: "{ batchSize: 4, lr: 0.05, epochs: 10000, replicas: 2, device: 'cpu' }",
    everySteps: '{ 1: () => new Promise((wake) => setTimeout(wake, 20)) }',
  });
  await studio.write(source);
  await studio.press('Run', 'Training');
  await studio.passes(1);
  await studio.tab('Profile').click();
  await studio.press('Profile the run', 'Paused');
  const pausedAt = await studio.step();
  const table = page.getByRole('table', { name: 'Kernels' });
  await expect(table).toBeVisible();
  await studio.passes(pausedAt + 5);
  await studio.press('Stop', 'Stopped');
  const losses = await studio.storedLosses(1);
  const plain = await train(source, ['--steps', String(losses.length)]);
  expect(losses).toEqual(plain.ofType('step').map(({ loss }) => loss));

  await expect(page.locator('.profile-tab .remarks')).toContainText([/stock TensorFlow.js .*: Atan/]);
  await table
    .getByRole('row', { name: /Atan.*fallback/ })
    .first()
    .getByRole('button', { name: 'inputPre' })
    .click();
  await expect(page.locator('.lit-line-number').first()).toHaveText(String(lineOf(source, 'inputPre')));
  await table.getByRole('button', { name: 'Conv2D', exact: true }).last().click();
  await expect(page.getByRole('group', { name: 'Listing, as WGSL' })).toContainText('fn main');
  await studio.button('WebAssembly').click();
  await expect(page.getByRole('group', { name: 'WebAssembly' })).toContainText('f32.mul');
  expect(WebAssembly.validate(await downloaded(page, 'Download .wasm'))).toBe(true);
  expect(JSON.parse(String(await downloaded(page, 'Export trace'))).traceEvents).toContainEqual(
    expect.objectContaining({ ph: 'X', name: 'Atan (fallback)' }),
  );
});

test('Check ops tells a right gradient from a wrong one', async ({ studio, page }) => {
  const cube = (name: string, factor: number) =>
    `defineOp({ name: '${name}', inputs: ['x'], elementwise: ({ x }) => x.mul(x).mul(x), gradient: (dy, { x }) => ({ x: dy.mul(x.square()).mul(${factor}) }) });\n`;
  await studio.write(
    hookFile()
      .replace('datasets,', 'datasets, defineOp,')
      .replace('\n\n', `\n${cube('Right', 3)}${cube('Wrong', 2)}`),
  );
  await studio.tab('Profile').click();
  await studio.button('Check ops').click();
  await expect(studio.region('Right')).toContainText('Right passes');
  await expect(studio.region('Wrong').getByRole('alert').first()).toContainText('gradient');
  await studio.region('Wrong').getByRole('button', { name: 'line 4' }).click();
  await expect(page.locator('.lit-line-number').first()).toHaveText('4');
  await studio.region('Right').getByText('Generated code').first().click();
  expect(String(await downloaded(page, 'Download .wgsl'))).toContain('@compute');
});
