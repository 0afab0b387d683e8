// Kernels that a person writes in the studio.
import { expect } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { examplesIn, PAGES } from '../src/kernels/language/docs.testing.ts';
import { test } from './studio-page.ts';

const hooks = (more = '') => `
import { datasets, defineHooks } from 'lockstep-studio';
export default defineHooks({
  settings: { batchSize: 4, epochs: 1, replicas: 1, device: 'cpu' },
  createDataset: () => datasets.fromTensors({ train: [tf.range(0, 4), tf.zeros([4])] }),
  createModel: () => { const w = tf.variable(tf.scalar(1)); return (x: tf.Tensor) => x.mul(w); },
  createLoss: () => ([output]) => output,
  ${more}
});
`;

for (const path of PAGES) {
  test(`the examples of ${path} run in the studio`, async ({ studio }) => {
    await studio.write(examplesIn(readFileSync(path, 'utf8')).checked + hooks());
    await studio.press('Run', 'Finished');
  });
}

test.describe(() => {
  test.use({ typeCheck: true });

  test('the editor finds no fault in the examples, and completes a kernel without its internals', async ({
    studio,
    page,
  }) => {
    await page.setViewportSize({ width: 2400, height: 4000 });
    const squiggles = page.locator('.squiggly-error, .squiggly-warning');
    for (const path of PAGES) {
      await studio.write('//');
      await expect(squiggles).toHaveCount(0);
      // The one planted error shows that the check has run.
      await studio.write(`${examplesIn(readFileSync(path, 'utf8')).source}(k: KernelWriter) => k.lane.within(0, 1);\n`);
      await expect(squiggles).toHaveCount(1);
    }
    await page.keyboard.type('(k: KernelWriter) => k.lane.s');
    const suggestions = page.locator('.suggest-widget');
    await expect(suggestions).toContainText('sigmoid');
    await expect(suggestions).not.toContainText('scopes');
  });
});

test('many workgroups at once keep their shared memory apart, on every device', async ({ studio }) => {
  const { checked } = examplesIn(readFileSync('docs/tiled-matmul.md', 'utf8'));
  await studio.write(`${checked}
import { createWorkspace, planOp } from 'lockstep-studio';
const large = matmulOp('Large', inShared, { tiling: { values: [16] } });
const x = tf.range(0, 200 * 200).mod(7).reshape([200, 200]);
const both = (a) => [large(a, a), large(a.neg(), a)];
for (const [device, rounds] of [['cpu', 40], ['webgpu', 1]]) {
  const { workspaceSize, executor } = await planOp(both, [x], { device });
  const [workspace, expected] = [await createWorkspace(workspaceSize, { device }), tf.matMul(x, x)];
  for (let round = 0; round < rounds; round++) {
    const [plus, minus] = await executor.execute([x], workspace);
    gives([plus.sub(expected), minus.add(expected)].map((each) => each.abs().max().arraySync()), [0, 0], device);
  }
}${hooks()}`);
  await studio.press('Run', 'Finished');
});

test('Stop ends a kernel that loops for ever on cpu, and leaves no thread spinning', async ({ studio, browser }) => {
  const session = await browser.newBrowserCDPSession();
  const secondsUsed = async () =>
    (await session.send('SystemInfo.getProcessInfo')).processInfo
      .filter(({ type }) => type === 'renderer')
      .reduce((total, { cpuTime }) => total + cpuTime, 0);
  async function busyCores() {
    const before = await secondsUsed();
    await studio.page.waitForTimeout(1000);
    return (await secondsUsed()) - before;
  }

  // It has items enough for every thread of the device to take some.
  await studio.write(`import * as tf from '@tensorflow/tfjs';
import { defineOp } from 'lockstep-studio';
const endless = defineOp({ name: 'Endless', inputs: ['x'], kernel(k, tensors) {
  const [x, y] = [k.tensor(tensors.x), k.tensor(tensors.y)];
  k.launch(1_000_000, (i) => k.while(() => true, () => y.store(i, x.load(i))));
  return { inputs: [x], outputs: [y] };
} });${hooks('inputPre: ({ batch: [x] }) => endless(x),')}`);
  await studio.button('Run').click();
  await expect(studio.button('Stop')).toBeEnabled();
  await studio.page.waitForTimeout(3000);
  await studio.button('Stop').click();
  const spinning = await busyCores();
  await studio.reaches('Failed');
  await expect(studio.failure()).toContainText('A hook or a kernel may loop for ever');
  await expect.poll(busyCores).toBeLessThan(spinning / 10);
});
