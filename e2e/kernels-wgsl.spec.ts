// Runs the WGSL of users' kernels on a device that has only WebGPU's default limits.
import { expect, test } from '@playwright/test';
import { createServer } from 'vite';

let server;

test.beforeAll(async () => {
  server = await createServer({
    logLevel: 'error',
    server: { port: 0, hmr: false, watch: null },
    optimizeDeps: { noDiscovery: true },
  });
  await server.listen();
});

test.afterAll(() => server.close());

test.beforeEach(({ page }) => page.goto(`${server.resolvedUrls.local[0]}e2e/devices.html`));

const inWorker = (page, name, argument) =>
  page.evaluate(
    (message) =>
      new Promise((resolve, reject) => {
        const worker = new Worker('/e2e/kernels.worker.ts', { type: 'module' });
        worker.onmessage = ({ data }) => (data.error ? reject(new Error(data.error)) : resolve(data.result));
        worker.onerror = ({ message }) => reject(new Error(message));
        worker.postMessage(message);
      }),
    { name, argument },
  );

test.setTimeout(600_000);

for (const debug of [0, 2]) {
  test(`each kernel gives its result in WGSL, at debug level ${debug}`, async ({ page }) => {
    const { got, expected } = await inWorker(page, 'cases', { debug });
    expect(got).toMatchObject(expected);
  });
}

test('seeded random kernels give the same result in WGSL as in the interpreter, folded or not', async ({ page }) => {
  expect(await inWorker(page, 'random', Number(process.env.KERNEL_SEEDS ?? 8))).toEqual([]);
});
