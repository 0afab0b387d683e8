import { expect } from '@playwright/test';
import { readFile } from 'node:fs/promises';
import { smallModel, stopAt, test, type Studio } from './studio-page.ts';

/** Hooks run nowhere but in a worker, and the editor has workers of its own. */
function countHookWorkers({ page }: Studio) {
  const started = { workers: 0 };
  page.on('worker', (worker) => (started.workers += Number(/\/main-[^/]*$/.test(worker.url()))));
  return started;
}

async function fromFileMenu(studio: Studio, item: RegExp) {
  await studio.button('File').click();
  await studio.page.getByRole('menuitem', { name: item }).click();
}

async function refuses(studio: Studio, ...buttons: string[]) {
  for (const button of buttons) {
    if (button) await studio.button(button).click();
    await expect(studio.warning(), button).toContainText('came from outside this browser');
    await studio.button('Dismiss the warning').click();
  }
}

test('the code of a dropped run file is shown, and nothing runs it until it is trusted', async ({ studio, page }) => {
  await studio.write(smallModel(stopAt(5)));
  await studio.press('Run', 'Stopped');
  const [download] = await Promise.all([page.waitForEvent('download'), fromFileMenu(studio, /^Save as a run/)]);
  await studio.write(smallModel());
  const started = countHookWorkers(studio);
  await page.evaluate(
    (bytes) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(atob(bytes), (each) => each.charCodeAt(0))], 'run.zip'));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    },
    await readFile(await download.path(), 'base64'),
  );
  const banner = studio.region('Code from outside');
  await expect(banner).toBeVisible();
  await page.reload();
  await expect(banner).toBeVisible();
  await expect(studio.code()).toContainText('atStep');
  await refuses(studio, 'Run', 'Step', 'Resume');
  await fromFileMenu(studio, /TensorFlow\.js/);
  await refuses(studio, '');
  await studio.button('fashion-cnn.ts').click();
  await refuses(studio, 'Apply and resume');
  await refuses(studio, 'Examine a spike');
  await studio.tab('Profile').click();
  await refuses(studio, 'Profile the run');
  await studio.tab('Checkpoints').click();
  await studio.button('Fork from step 5').click();
  await refuses(studio, 'Fork unchanged', 'Fork with the edit');
  await studio.button('Cancel the fork').click();

  await studio.button('Duplicate fashion-cnn #2').click();
  await expect(studio.button('Code of #3')).toBeVisible();
  await refuses(studio, 'Resume');
  await studio.button('Edit a copy').click();
  await expect(studio.button('fashion-cnn-run-3.ts')).toHaveAttribute('aria-pressed', 'true');
  await studio.tab('Profile').click();
  await refuses(studio, 'Run', 'Check replicas', 'Step', 'Profile the editor’s code', 'Check ops');
  expect(started.workers).toBe(0);

  await studio.button('Code of #3').click();
  await studio.button('Trust this code').click();
  await expect(banner).toHaveCount(0);
  await expect(studio.page.getByRole('img', { name: 'Not trusted yet' })).toHaveCount(1);
  await studio.press('Step', 'Paused');
  expect(await studio.step()).toBe(6);
  expect(started.workers).toBe(1);
  expect((await studio.storedRecord(2)).untrusted).toBe(true);
});

test('the code of a link stays untrusted through an edit and a reload', async ({ studio, page }) => {
  await studio.write(smallModel(stopAt(3)));
  await fromFileMenu(studio, /link/);
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toMatch(/^http/);
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await studio.write(smallModel());
  await studio.press('Step', 'Paused');
  const started = countHookWorkers(studio);

  await page.goto(link);
  await expect(studio.region('Code from outside')).toBeVisible();
  await refuses(studio, 'Apply', 'Run');
  await studio.reaches('Paused');
  await studio.setting('Seed').fill('4');
  await studio.code().click();
  await page.keyboard.type(' ');
  await page.reload();
  await refuses(studio, 'Run', 'Step', 'Check replicas');
  expect(started.workers).toBe(0);
  expect(await studio.draft()).toBe(smallModel());

  await studio.write(smallModel(stopAt(3)), 'fashion-cnn-2');
  await studio.button('Trust this code').click();
  await studio.button('Run').click();
  await expect(studio.runs().first()).toHaveText(/#2.*Stopped · 3 steps/, { timeout: 60_000 });
});
