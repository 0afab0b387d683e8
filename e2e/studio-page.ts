// The studio as a person meets it, for the tests to drive.
import { test as base, expect, type Page } from '@playwright/test';

/** A linear classifier of Fashion-MNIST, quick on any device. `hooks` begins on line 9, and wins over what is above it. */
export const smallModel = (hooks = '') => `import * as tf from '@tensorflow/tfjs';
import { datasets, defineHooks, losses } from 'lockstep-studio';
const { flatten, dense } = tf.layers;
const usual = { settings: { batchSize: 32, lr: 0.01, epochs: 1000, replicas: 2 },
  createDataset: () => datasets.fashionMnist(),
  createModel: () => tf.sequential({ layers: [flatten({ inputShape: [28, 28, 1] }), dense({ units: 10 })] }),
  createLoss: () => ([logits, labels]) => losses.sparseCrossEntropy(labels, logits) };
export default defineHooks({ ...usual,
${hooks}
});
`;

export const stopAt = (step: number) => `atStep: { ${step}: ({ stop }) => stop() },`;

export class Studio {
  constructor(readonly page: Page) {}

  button = (name: string) => this.page.getByRole('button', { name, exact: true });
  setting = (label: string) => this.page.locator('.sidebar').getByLabel(label, { exact: true });
  figure = (name: string) => this.page.getByRole('figure', { name, exact: true });
  region = (name: string) => this.page.getByRole('region', { name, exact: true });
  runs = () => this.region('Runs').getByRole('listitem');
  tab = (name: string) => this.page.getByRole('tab', { name, exact: true });
  console = () => this.page.getByRole('log', { name: 'Console' });
  code = () => this.page.locator('.view-lines');
  failure = () => this.page.locator('.failure');
  warning = () => this.page.locator('.notice');
  facts = () => this.page.locator('footer');

  async open() {
    await this.page.goto('./');
    await expect(this.code()).toBeVisible();
  }

  /** Pastes over all that is in the editor. */
  async write(source: string, file?: string) {
    await this.code().click();
    await this.page.evaluate((text) => navigator.clipboard.writeText(text), source);
    await this.page.keyboard.press('ControlOrMeta+A');
    await this.page.keyboard.press('ControlOrMeta+V');
    await expect.poll(() => this.draft(file)).toBe(source);
  }

  draft = (file = 'fashion-cnn') =>
    this.page.evaluate((key) => JSON.parse(localStorage.getItem(key) ?? '{}').source, `lockstep.draft.${file}`);

  /** Gives a command through the palette. */
  async command(words: string) {
    await this.page.keyboard.press('ControlOrMeta+K');
    await this.page.getByRole('combobox', { name: 'Find a command' }).fill(words);
    await this.page.keyboard.press('Enter');
  }

  /** Presses a button, and waits until the run that it starts has come to `status`. */
  async press(name: string, status: string) {
    await this.button(name).click();
    await this.reaches(status);
  }

  reaches = (status: string) =>
    expect(this.region('Progress').getByRole('status')).toHaveText(status, { timeout: 60_000 });

  async step() {
    const text = await this.region('Progress').innerText();
    return Number(/step ([\d,]+)/.exec(text)?.[1].replaceAll(',', '') ?? 0);
  }

  passes = (step: number) => expect.poll(() => this.step(), { timeout: 60_000 }).toBeGreaterThanOrEqual(step);

  /** The smoothed value under a chart. */
  reading = async (chart: string) => parseFloat(await this.figure(chart).locator('.series.training b').innerText());

  /** A run's record, or its values in another store, read from the database as docs/storage.md describes it. */
  stored(number: number, store = 'runs') {
    return this.page.evaluate(
      async ({ number, store }) => {
        const result = <Value>(request: IDBRequest<Value>) =>
          new Promise<Value>((resolve) => (request.onsuccess = () => resolve(request.result)));
        const database = await result(indexedDB.open('lockstep'));
        const all = (name: string, keys?: IDBKeyRange) =>
          result(database.transaction(name).objectStore(name).getAll(keys));
        const runs = (await all('runs')).filter((record) => record.number === number);
        const values =
          store === 'runs' || !runs[0] ? runs : await all(store, IDBKeyRange.bound([runs[0].id], [runs[0].id, []]));
        database.close();
        return store === 'metrics' ? values.flatMap(({ columns }) => [...columns.loss]) : values;
      },
      { number, store },
    );
  }

  storedRecord = async (number: number) => (await this.stored(number))[0];
  storedLosses = (number: number): Promise<number[]> => this.stored(number, 'metrics');
  storedCheckpoints = async (number: number) => (await this.stored(number, 'checkpoints')).map(({ step }) => step);

  async rename(run: string, name: string, note = '') {
    await this.button(`Rename ${run}`).click();
    await this.page.getByRole('dialog').getByLabel('Name').fill(name);
    await this.page.getByRole('dialog').getByLabel('Note').fill(note);
    await this.button('Save').click();
  }

  async delete(run: string) {
    await this.button(`Delete ${run}`).click();
    await this.page.getByRole('alertdialog').getByRole('button', { name: 'Delete' }).click();
  }
}

/** The editor's type check takes seconds of a core at each load, so only the tests of it have it. Its worker stays silent. */
export function withoutTypeCheck() {
  globalThis.Worker = class extends Worker {
    constructor(url: string | URL, options?: WorkerOptions) {
      super(
        String(url).includes('ts.worker') ? URL.createObjectURL(new Blob([], { type: 'text/javascript' })) : url,
        options,
      );
    }
  };
}

/** Gives each test an open studio, and fails it if the page throws or asks another origin for anything. */
export const test = base.extend<{ studio: Studio; typeCheck: boolean }>({
  typeCheck: [false, { option: true }],
  permissions: ['clipboard-read', 'clipboard-write'],
  viewport: { width: 1280, height: 720 },
  studio: async ({ page, context, baseURL, typeCheck }, run) => {
    if (!typeCheck) await context.addInitScript(withoutTypeCheck);
    const faults: string[] = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== new URL(baseURL!).origin) faults.push(request.url());
    });
    const studio = new Studio(page);
    await studio.open();
    await run(studio);
    expect(faults).toEqual([]);
  },
});
