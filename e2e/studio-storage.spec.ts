import { expect } from '@playwright/test';
import { unzipSync } from 'fflate';
import { readFile } from 'node:fs/promises';
import { smallModel, stopAt, Studio, test } from './studio-page.ts';

test('a run that one tab trains is safe from another, and deleting asks first', async ({ studio, context }) => {
  await studio.write(smallModel());
  await studio.press('Step', 'Paused');
  await expect(studio.facts()).toContainText('checkpoint at step 1 ');

  const other = new Studio(await context.newPage());
  await other.open();
  await other.reaches('In another tab');
  await expect(other.button('Resume')).toBeDisabled();
  await expect(other.button('Delete fashion-cnn #1')).toHaveCount(0);

  await studio.page.close();
  await other.reaches('Stopped');
  await other.button('Delete fashion-cnn #1').click();
  await other.button('Cancel').click();
  expect(await other.storedLosses(1)).toHaveLength(1);
  await other.button('Delete fashion-cnn #1').click();
  await other.button('Delete').click();
  await expect(other.runs()).toHaveCount(0);
  expect(await other.storedLosses(1)).toEqual([]);
});

test('without storage the studio warns, trains, and resumes from memory', async ({ studio, page }) => {
  await page.addInitScript(() => {
    IDBFactory.prototype.open = () => {
      throw new DOMException('Denied.', 'SecurityError');
    };
  });
  await page.reload();
  await expect(studio.warning()).toContainText('Runs cannot be stored');
  await studio.write(smallModel(stopAt(5)));
  await studio.press('Run', 'Stopped');
  await expect(studio.warning()).toContainText('fashion-cnn #1 could not be saved');
  await expect(studio.facts()).toContainText('no checkpoint saved');
  await studio.press('Step', 'Paused');
  await expect(studio.runs()).toHaveText([/#1.*6 steps/]);
  await studio.rename('fashion-cnn #1', 'in memory');
  await studio.press('Stop', 'Stopped');
  await studio.delete('in memory');
  await expect(studio.runs()).toHaveCount(0);
});

test('a second tab watches a run live, names it, and takes over when the first is closed', async ({
  studio,
  context,
}) => {
  const other = new Studio(await context.newPage());
  await other.open();
  await studio.page.bringToFront();
  await studio.write(smallModel('createCkpt: () => ({ everySeconds: 1 }),'));
  await studio.button('Run').click();
  await other.runs().getByText('In another tab').click();
  await other.passes((await other.step()) + 1);
  await other.passes((await other.step()) + 1);
  await expect(other.figure('Loss').locator('.smoothed path')).toBeVisible();

  await other.rename('fashion-cnn #1', 'shared');
  await expect(studio.runs()).toHaveText([/shared/]);
  await other.passes((await studio.step()) + 1);
  await expect(other.facts()).toContainText('checkpoint at step');
  await studio.page.close();
  await other.reaches('Interrupted');
  const left = await other.step();
  await other.button('Resume').click();
  await other.passes(left + 1);
  await other.press('Stop', 'Stopped');
  const record = await other.storedRecord(1);
  expect(record.name).toBe('shared');
  expect((await other.storedLosses(1)).filter((loss) => loss > 0)).toHaveLength(record.step);
});

test.describe('when the quota runs out', () => {
  // A checkpoint has 1.2 MB, so the third or so does not fit.
  const hooks = `createModel: () => tf.sequential({ layers: [flatten({ inputShape: [28, 28, 1] }), dense({ units: 128 }), dense({ units: 10 })] }),
    createCkpt: () => ({ everySteps: 100, keep: 1000 }),`;
  let setQuota;

  test.beforeEach(async ({ studio, page, context }) => {
    const session = await context.newCDPSession(page);
    setQuota = (quotaSize) =>
      session.send('Storage.overrideQuotaForOrigin', { origin: new URL(page.url()).origin, quotaSize });
    await setQuota(4e6);
    await studio.write(smallModel(hooks));
    await studio.button('Run').click();
    await expect(studio.warning()).toContainText(/no space left.*Training is paused/, { timeout: 60_000 });
    await studio.reaches('Paused');
  });

  test('training pauses, offers the download, deletes nothing, and catches up once there is room', async ({
    studio,
    page,
  }) => {
    const [paused, kept] = [await studio.step(), await studio.storedCheckpoints(1)];
    expect(kept).not.toContain(paused);
    const [download] = await Promise.all([page.waitForEvent('download'), studio.button('Download the run').click()]);
    const names = Object.keys(unzipSync(await readFile(await download.path())));
    expect(names.filter((name) => name.endsWith('.safetensors')).join()).toContain(String(paused));

    await setQuota(1e9);
    await studio.passes(paused + 1);
    await expect(studio.warning()).toHaveCount(0);
    await studio.press('Stop', 'Stopped');
    expect(await studio.storedCheckpoints(1)).toEqual(expect.arrayContaining([...kept, 200, paused]));
    expect((await studio.storedLosses(1)).filter((loss) => loss > 0)).toHaveLength(await studio.step());
  });

  test('Resume trains on in memory, and the stopped run is stored once there is room', async ({ studio }) => {
    await studio.button('Resume').click();
    await studio.passes((await studio.step()) + 250);
    await studio.press('Stop', 'Stopped');
    await expect(studio.warning()).toContainText('lasts until you leave this page');
    await setQuota(1e9);
    await expect(studio.warning()).toHaveCount(0);
    expect((await studio.storedCheckpoints(1)).at(-1)).toBe(await studio.step());
  });
});

test('on a full disk, deleting an old run lets the new one go on', async ({ studio, page, context }) => {
  const wide = `createModel: () => tf.sequential({ layers: [flatten({ inputShape: [28, 28, 1] }), dense({ units: 128 }), dense({ units: 10 })] }),`;
  const session = await context.newCDPSession(page);
  await session.send('Storage.overrideQuotaForOrigin', { origin: new URL(page.url()).origin, quotaSize: 9e6 });
  await studio.write(smallModel(`${wide} createCkpt: () => ({ everySteps: 1 }), ${stopAt(6)}`));
  await studio.press('Run', 'Stopped');
  await expect(studio.warning()).toHaveCount(0);
  await studio.write(smallModel(`${wide} createCkpt: () => ({ everySteps: 200, keep: 3 }),`));
  await studio.button('Run').click();
  await expect(studio.warning()).toContainText('Training is paused', { timeout: 60_000 });
  await studio.reaches('Paused');
  const paused = await studio.step();
  await studio.delete('fashion-cnn #1');
  await studio.passes(paused + 1);
  await studio.press('Stop', 'Stopped');
  expect((await studio.storedCheckpoints(2)).at(-1)).toBeGreaterThanOrEqual(paused);
});
