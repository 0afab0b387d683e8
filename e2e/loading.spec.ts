import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@playwright/test';
import { staticHost } from './static-host.ts';
import { Studio, withoutTypeCheck } from './studio-page.ts';

test.beforeEach(({ context }) => context.addInitScript(withoutTypeCheck));

test('the first screen needs at most 300 kB of gzipped script, and the rest comes behind it with progress', async ({
  page,
}) => {
  const first = readFileSync('dist/site/index.html', 'utf8').match(/assets\/[^"]+\.js/g);
  expect(first.reduce((sum, path) => sum + gzipSync(readFileSync(`dist/site/${path}`)).length, 0)).toBeLessThan(
    300_000,
  );

  let release;
  const released = new Promise((resolve) => (release = resolve));
  const isLater = ({ pathname }) => pathname.endsWith('.js') && !first.includes(pathname.slice(1));
  await page.route(isLater, (route) => released.then(() => route.continue()));
  await page.goto('./');
  const studio = new Studio(page);
  await expect(studio.figure('Loss')).toBeVisible();
  await expect(page.getByRole('progressbar', { name: 'Loading the editor…' })).toBeVisible();
  await studio.button('Run').click();
  await expect(studio.region('Progress')).toHaveText('LoadingTensorFlow.js');

  const said: string[] = [];
  await page.exposeFunction('say', (text) => said.push(text));
  await page.evaluate(`{ const progress = document.querySelector('.progress');
    new MutationObserver(() => say(progress.textContent)).observe(progress, { subtree: true, characterData: true, childList: true }); }`);
  release();
  await studio.reaches('Training');
  expect(said).toContainEqual(expect.stringMatching(/^LoadingFashion-MNIST \d+%$/));
});

test.describe('on a plain static host', () => {
  test.use({ serviceWorkers: 'allow' });

  test('the site trains from a subfolder, then works without the host and with threads, and takes a new release', async ({
    page,
    context,
  }) => {
    const host = await staticHost();
    const foreign: string[] = [];
    context.on(
      'request',
      (request) => new URL(request.url()).origin === new URL(host.url).origin || foreign.push(request.url()),
    );
    const studio = new Studio(page);
    try {
      await page.goto(host.url);
      expect(await page.evaluate('crossOriginIsolated')).toBe(false);
      await expect(studio.facts()).toContainText('works offline');
      await page.getByLabel('Recipe').selectOption('table-mlp');
      await studio.press('Step', 'Paused');
      await expect(studio.facts()).toContainText('1 thread');
      await studio.press('Stop', 'Stopped');
      expect(host.missed).toEqual([]);

      host.asked.length = 0;
      host.changes.set('index.html', readFileSync('dist/site/index.html', 'utf8').replace('<title>', '<title>New '));
      host.changes.set(
        'service-worker.js',
        readFileSync('dist/site/service-worker.js', 'utf8').replace(/(?<="index.html": ?")/, 'new'),
      );
      await page.reload();
      await expect(page).toHaveTitle(/New Lockstep/);
      await page.evaluate('navigator.serviceWorker.ready.then((registration) => registration.update())');
      await expect
        .poll(() => page.evaluate('navigator.serviceWorker.ready.then(({ waiting }) => waiting?.state)'))
        .toBe('installed');
      expect([...new Set(host.asked)].sort()).toEqual(['index.html', 'service-worker.js']);
    } finally {
      host.close();
    }

    await page.reload();
    expect(await page.evaluate('crossOriginIsolated')).toBe(true);
    await expect(studio.code()).toContainText('penguins');
    await page.getByLabel('Recipe').selectOption('fashion-cnn');
    await studio.press('Run', 'Training');
    await studio.passes(5);
    await studio.press('Stop', 'Stopped');
    await studio.tab('Model').click();
    await expect(studio.figure('The model’s layers')).toContainText('80,202');
    expect(foreign).toEqual([]);
  });
});
