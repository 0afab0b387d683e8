import { expect } from '@playwright/test';
import { build } from 'rolldown';
import { test } from './studio-page.ts';

test('a long run is drawn from its outline, and then from its steps', async ({ studio, page }) => {
  const { output } = await build({ input: 'bench/storage-seed.ts', write: false, output: { format: 'iife' } });
  await page.addScriptTag({ content: output[0].code });
  await page.evaluate(async () => {
    await window.seedRuns('// code', [40_000]);
    // The steps get a last gradient norm that the outline lacks, which tells the two drawings apart.
    const opening = indexedDB.open('lockstep');
    await new Promise((opened) => (opening.onsuccess = opened));
    const transaction = opening.result.transaction('metrics', 'readwrite');
    transaction.objectStore('metrics').openCursor(null, 'prev').onsuccess = ({ target: { result: cursor } }) => {
      cursor.value.columns.gradNorm.fill(NaN, -1);
      cursor.update(cursor.value);
    };
    await new Promise((stored) => (transaction.oncomplete = stored));
  });
  await page.addInitScript(() => {
    new MutationObserver(() => {
      const card = document.querySelector('figure[aria-label="Gradient norm"]');
      if (card?.querySelector('.key')) window.firstShown ??= card.textContent;
    }).observe(document, { childList: true, subtree: true });
  });
  await page.reload();
  await expect(studio.figure('Gradient norm')).toContainText('first at step 40,000');
  expect(await page.evaluate(() => window.firstShown)).toMatch(/training 0\.\d+/);
});
