// Playwright drives only its own build of Firefox, so the system's is driven by Puppeteer, through WebDriver BiDi.
import { expect, test } from '@playwright/test';
import { launch } from 'puppeteer-core';
import { requireFirefox } from '../tooling/firefox.ts';

test('Firefox trains the default recipe on cpu, takes a checkpoint, and resumes from it after a reload', async ({
  baseURL,
}) => {
  const browser = await launch({
    browser: 'firefox',
    executablePath: requireFirefox(),
    defaultViewport: { width: 1280, height: 720 },
  });
  try {
    const page = await browser.newPage();
    const faults = [];
    page.on('pageerror', (error) => faults.push(error));
    const textOf = (selector: string) =>
      page.evaluate((all) => document.querySelector(all)?.textContent ?? '', selector);
    const says = (selector: string) => expect.poll(() => textOf(selector), { timeout: 60_000 });
    const step = async () => Number(/step ([\d,]+)/.exec(await textOf('.progress'))?.[1].replace(',', '') ?? 0);
    const press = (name: string) => page.locator(`.commands ::-p-text(${name})`).click();

    await page.goto(baseURL);
    await says('.view-lines').toContain('defineHooks');
    await press('Run');
    await expect.poll(step, { timeout: 60_000 }).toBeGreaterThan(100);
    await press('Stop');
    await says('.progress').toContain('Stopped');
    const stopped = await step();
    await says('.device-chip').toBe('CPU · 2 replicas');

    await page.reload();
    await says('footer').toContain(`checkpoint at step ${stopped.toLocaleString('en')}`);
    await press('Resume');
    await expect.poll(step, { timeout: 60_000 }).toBeGreaterThan(stopped);
    await press('Stop');
    await says('.progress').toContain('Stopped');
    // A model that had started afresh would have a loss of 2.3 at its first step.
    const losses = await page.evaluate(
      () =>
        new Promise<number[]>((resolve) => {
          indexedDB.open('lockstep').onsuccess = function () {
            this.result.transaction('metrics').objectStore('metrics').getAll().onsuccess = function () {
              resolve([...this.result[0].columns.loss]);
            };
          };
        }),
    );
    expect(losses[0]).toBeCloseTo(Math.log(10), 0);
    expect(losses[stopped]).toBeLessThan(1.3);
    expect(faults).toEqual([]);
  } finally {
    await browser.close();
  }
});
