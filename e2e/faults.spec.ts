// What ends a browser or takes its GPU, and a tab that nobody looks at.
import { expect } from '@playwright/test';
import { randomStream } from '../src/graph/hash.ts';
import { IMPORTS } from '../src/worker/imports.testing.ts';
import { test } from './faults-browser.ts';
import { train } from './lockstep.ts';

/** It shuffles, drops out and normalises. A checkpoint is 1.2 MB in some twenty tensors. */
const noisy = (settings, hooks) => `${IMPORTS}
const { dense, batchNormalization, dropout } = tf.layers;
export default defineHooks({
  settings: { batchSize: 16, epochs: 1e6, replicas: 2, ${settings} },
  createDataset: () => datasets.fromTensors({ train: [tf.randomNormal([200, 400]), tf.randomUniformInt([200], 0, 3)] }),
  createModel: () => tf.sequential({ layers: [dense({ inputShape: [400], units: 256 }), batchNormalization(), dropout({ rate: 0.3 }), dense({ units: 3 })] }),
  createLoss: () => ([logits, labels]) => losses.sparseCrossEntropy(labels, logits),
  ${hooks}
});`;

function storedRun({ page }) {
  return page.evaluate(async () => {
    const result = (request) => new Promise<any>((resolve) => (request.onsuccess = () => resolve(request.result))); // eslint-disable-line @typescript-eslint/no-explicit-any
    const database = await result(indexedDB.open('lockstep'));
    const transaction = database.transaction(['runs', 'checkpoints']);
    const [record] = await result(transaction.objectStore('runs').getAll());
    const keys = await result(transaction.objectStore('checkpoints').getAllKeys());
    database.close();
    return { ...record, checkpoints: keys.map(([, step]) => step) };
  });
}

const newestCheckpoint = async (studio) => (await storedRun(studio)).checkpoints.at(-1) ?? 0;

/** The stored run has the losses and the weights of one that nothing has disturbed. */
async function expectUndisturbed(studio, source) {
  const { step, summary } = await storedRun(studio);
  const { ofType } = await train(source, ['--steps', String(step)]);
  expect(await studio.storedLosses(1)).toEqual(ofType('step').map(({ loss }) => loss));
  expect(summary.weightsSha256).toBe(ofType('done')[0].weightsSha256);
}

test('after each of twenty kills at random moments the run resumes, and ends as if there had been none', async ({
  machine,
}) => {
  test.setTimeout(600_000);
  // It saves so often that most moments lie within a save.
  const source = noisy("device: 'cpu'", 'createCkpt: () => ({ everySteps: 15, keep: 3 }),');
  const random = randomStream(5);
  let studio = await machine.boot(source);
  await studio.button('Run').click();
  let safe = 0;
  for (let kill = 0; kill < 20; kill++) {
    // Every other kill comes as the run starts, and the rest once it has saved anew.
    if (kill % 2 === 0) await expect.poll(() => newestCheckpoint(studio), { timeout: 60_000 }).toBeGreaterThan(safe);
    safe = await newestCheckpoint(studio);
    await studio.page.waitForTimeout(600 * random());
    await machine.kill();
    studio = await machine.boot();
    await studio.reaches('Interrupted');
    expect(await newestCheckpoint(studio)).toBeGreaterThanOrEqual(safe);
    safe = await newestCheckpoint(studio);
    await studio.press('Resume', 'Training');
  }
  await studio.press('Stop', 'Stopped');
  await expectUndisturbed(studio, source);
});

test('a kill in the middle of a save leaves the checkpoint before it whole', async ({ machine }) => {
  const source = noisy("device: 'cpu'", 'createCkpt: () => ({ everySteps: 1e6, keep: 1 }),');
  let studio = await machine.boot(source);
  await studio.press('Step', 'Paused');
  await expect.poll(async () => (await storedRun(studio)).checkpoints).toEqual([1]);

  // The page freezes as it is about to write the fifth tensor of the next checkpoint.
  await studio.page.evaluate(() => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (value, key) {
      if (this.name !== 'tensors' || key[2] !== 4) return put.call(this, value, key);
      console.log('half saved');
      for (;;);
    };
  });
  const halfSaved = studio.page.waitForEvent('console', (message) => message.text() === 'half saved');
  studio
    .button('Step')
    .click()
    .catch(() => {});
  await halfSaved;
  await machine.kill();

  studio = await machine.boot();
  await studio.reaches('Stopped');
  expect((await storedRun(studio)).checkpoints).toEqual([1]);
  await studio.press('Resume', 'Training');
  await studio.passes(5);
  await studio.press('Stop', 'Stopped');
  await expectUndisturbed(studio, source);
});

test('when the GPU process dies, the run goes on from its last checkpoint', async ({ machine }) => {
  const source = noisy("device: 'webgpu'", 'createCkpt: () => ({ everySteps: 10 }),');
  const studio = await machine.boot(source);
  await studio.button('Run').click();
  await studio.passes(15);
  const session = await machine.running.browser.newBrowserCDPSession();
  await session.send('Browser.crashGpuProcess');
  await expect(studio.console()).toContainText(/GPU device was lost[^]*goes on from step [1-9]\d*0\./, {
    timeout: 60_000,
  });
  await studio.passes((await studio.step()) + 15);
  await studio.press('Stop', 'Stopped');
  expect((await storedRun(studio)).device.name).toBe('webgpu');
  await expectUndisturbed(studio, source);
});

for (const device of ['cpu', 'webgpu']) {
  test(`a hidden tab trains and saves, on ${device}`, async ({ machine }) => {
    const studio = await machine.boot(noisy(`device: '${device}'`, 'createCkpt: () => ({ everySteps: 20 }),'));
    await studio.button('Run').click();
    await studio.passes(1);
    await studio.page.evaluate(() => {
      let first;
      // The page tells by its title when it has saved 100 further steps, all while hidden.
      setInterval(() => {
        indexedDB.open('lockstep').onsuccess = function () {
          this.result.transaction('checkpoints').objectStore('checkpoints').getAllKeys().onsuccess = function () {
            const step = this.result.at(-1)?.[1] ?? 0;
            first = document.hidden ? (first ?? step) : undefined;
            if (step > first + 100) document.title = 'saved while hidden';
          };
        };
      }, 1000);
    });
    await machine.switchTab();
    // At the one timer a second that a hidden tab gets, those steps would take longer than this.
    await expect.poll(() => machine.titles(), { timeout: 60_000 }).toContain('saved while hidden');
  });
}
