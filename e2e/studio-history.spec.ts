import { expect } from '@playwright/test';
import { smallModel, stopAt, test } from './studio-page.ts';

const NAME = '<img src=x onerror=alert(1)> & "co"';

test('a name, a note and a pin outlast the training, a reload and a duplicate', async ({ studio, page }) => {
  await studio.write(smallModel('createCkpt: () => ({ everySteps: 200, keep: 2 }),'));
  await studio.press('Step', 'Paused');
  await studio.tab('Checkpoints').click();
  await studio.button('Pin step 1').click();
  await studio.button('Resume').click();
  await studio.rename('fashion-cnn #1', NAME, '<b>why</b>\nsecond line');
  await studio.passes((await studio.step()) + 700);
  await studio.press('Stop', 'Stopped');
  await page.reload();
  await studio.button(`Duplicate ${NAME}`).click();
  await expect(studio.runs()).toContainText([`${NAME} copy`, NAME]);
  await studio.delete(NAME);
  await expect(studio.runs()).toHaveText([/copy.*Stopped.* [\d.]+ kB/]);
  await expect(studio.region('Runs')).toContainText(/[\d.]+ [kM]B in all/);

  await studio.tab('Checkpoints').click();
  await expect(page.getByRole('rowheader')).toHaveText([/\d/, /00$/, '1']);
  await expect(studio.button('Pin step 1')).toHaveAttribute('aria-pressed', 'true');
  await expect(page.getByLabel('About the run')).toContainText(
    /<b>why<\/b>\ssecond line.*60,000 examples [0-9a-f]{64}/s,
  );
});

test('a fork with no edit repeats its parent, and one with an edit parts from it', async ({ studio, page }) => {
  const hooks = `createModel: () => tf.sequential({ layers: [flatten({ inputShape: [28, 28, 1] }), tf.layers.batchNormalization(), tf.layers.dropout({ rate: 0.3 }), dense({ units: 10 })] }),
    createCkpt: () => ({ everySteps: 20 }),
    everySteps: { 40: ({ checkpoints }) => checkpoints.save({ label: 'best loss' }) }, ${stopAt(70)}`;
  await studio.write(smallModel(hooks));
  await studio.press('Run', 'Stopped');
  const losses = await studio.storedLosses(1);
  await studio.setting('Learning rate').fill('0.5');
  await studio.tab('Checkpoints').click();
  await expect(page.getByRole('row', { name: /^40 / })).toContainText('best loss');
  await studio.button('Fork from step 20').click();
  await studio.button('Fork unchanged').click();
  await expect(studio.runs().first()).toHaveText(/#2.*Stopped · 70 steps/, { timeout: 60_000 });
  const [parent, child] = [await studio.storedRecord(1), await studio.storedRecord(2)];
  expect(child.parent).toEqual({ id: parent.id, name: 'fashion-cnn #1', step: 20 });
  expect(child.summary.weightsSha256).toMatch(/^[0-9a-f]{64}$/);
  expect(child.summary.weightsSha256).toBe(parent.summary.weightsSha256);

  await studio.delete('fashion-cnn #1');
  await expect(page.getByLabel('About the run')).toContainText('fashion-cnn #1 (not in this browser), at step 20');
  expect(await studio.storedLosses(2)).toEqual(losses);

  await studio.write(smallModel(`inputPre: () => { throw new Error('typo'); }, ${hooks}`));
  await studio.button('Fork from step 40').click();
  await studio.button('Fork with the edit').click();
  await expect(studio.failure()).toContainText(/No fork was made.*line 9.*typo/s);
  await expect(studio.runs()).toHaveCount(1);

  await studio.write(smallModel(hooks));
  await expect(studio.region('Fork')).toContainText('differs in: lr.');
  await studio.button('Fork with the edit').click();
  await expect(studio.runs().first()).toHaveText(/#3.*Stopped · 70 steps/, { timeout: 60_000 });
  const edited = await studio.storedLosses(3);
  // Step 41 has its parent's weights, batch and dropout mask. The new rate shows in the step after it.
  expect(edited.slice(0, 41)).toEqual(losses.slice(0, 41));
  expect(edited[41]).not.toBe(losses[41]);
});

test('among 200 runs, a search finds one by its note', async ({ studio, page }) => {
  await studio.write(smallModel(stopAt(2)));
  await studio.press('Run', 'Stopped');
  await page.evaluate(
    async (record) => {
      const opening = indexedDB.open('lockstep');
      await new Promise((opened) => (opening.onsuccess = opened));
      const transaction = opening.result.transaction('runs', 'readwrite');
      for (let number = 2; number <= 200; number++) {
        const note = number === 77 ? 'Warm Restart' : undefined;
        transaction
          .objectStore('runs')
          .put({ ...record, id: `run${number}`, number, note, createdAt: record.createdAt + number });
      }
      await new Promise((stored) => (transaction.oncomplete = stored));
    },
    await studio.storedRecord(1),
  );
  await page.reload();
  await expect(studio.runs()).toHaveCount(200);
  await expect(studio.runs().last()).toBeInViewport();
  await expect(studio.setting('Seed')).toBeInViewport();
  await page.getByRole('searchbox').fill('restart warm');
  await expect(studio.runs()).toHaveText([/#77/]);
  await studio.delete('fashion-cnn #77');
  await page.getByRole('searchbox').clear();
  await expect(studio.runs()).toHaveCount(199);
});
