import { expect, test, type Page } from '@playwright/test';

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });

const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });

test('the studio links to the benchmark, which measures, and copies its tables as Markdown', async ({
  page: studio,
  context,
}) => {
  const loaded: string[] = [];
  context.on('request', (request) => loaded.push(request.url()));
  await studio.goto('./');
  const link = studio.getByRole('link', { name: 'Benchmark' });
  await expect(link).toBeVisible();
  expect(loaded.filter((url) => /benchmark|jax/.test(url))).toEqual([]);
  const [page] = await Promise.all([context.waitForEvent('page'), link.click()]);
  await studio.close();

  for (const name of ['CNN', 'ResNet', 'Transformer', 'Bare matmul', 'WebGPU'])
    await page.getByRole('checkbox', { name, exact: true }).uncheck();
  await page.getByLabel('Rounds').selectOption('1');
  await expect(button(page, 'Copy as Markdown')).toBeDisabled();
  await button(page, 'Run').click();
  await expect(page.getByRole('status')).toHaveText('Finished', { timeout: 90_000 });
  await expect(page.getByRole('table', { name: 'The step' }).getByRole('row')).toHaveCount(3);

  await button(page, 'Copy as Markdown').click();
  await expect(button(page, 'Copied')).toBeVisible();
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  expect(copied).toMatch(/- WebGPU adapter: \w.*\n- Threads: \d+\n- Browser: .*Chrome/);
  expect(copied).toMatch(/\| mlp +\| cpu +\| lockstep +\| [\d.]+ .*\n\| mlp +\| cpu +\| jax-js +\| [\d.]+ /);
  expect(copied).toMatch(/\| mlp on cpu: speed against jax-js +\| at least 4× +\| [\d.]+× +\| (yes|no) /);
});

test('a browser without WebGPU measures on cpu, and Stop ends the worker', async ({ page }) => {
  await page.addInitScript(() => Object.defineProperty(navigator, 'gpu', { value: undefined }));
  await page.goto('benchmark.html');
  await expect(page.getByRole('checkbox', { name: 'WebGPU (not in this browser)' })).toBeDisabled();
  await page.getByRole('checkbox', { name: 'Bare matmul' }).uncheck();
  await Promise.all([page.waitForEvent('worker'), button(page, 'Run').click()]);
  await expect(page.getByRole('region', { name: 'Progress' })).toContainText('cnn:cpu:lockstep');
  await button(page, 'Stop').click();
  await expect(page.getByRole('status')).toHaveText('Stopped');
  await expect.poll(() => page.workers().length).toBe(0);
  await expect(button(page, 'Run')).toBeEnabled();
});
