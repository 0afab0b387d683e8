// The File menu, and files that are dropped on the page.
import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';

export async function choose(page: Page, item: string) {
  await page.getByRole('button', { name: 'File', exact: true }).click();
  await page.getByRole('menuitem', { name: item }).click();
}

export async function take(page: Page, item: string) {
  const [download] = await Promise.all([page.waitForEvent('download'), choose(page, item)]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

export async function drop(page: Page, name: string, bytes: Uint8Array, onto = 'body') {
  const dataTransfer = await page.evaluateHandle(
    ({ name, values }) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(values)], name));
      return transfer;
    },
    { name, values: [...bytes] },
  );
  await page.dispatchEvent(onto, 'drop', { dataTransfer });
}
