// Runs source code in a worker of the browser. The page takes it from Vite's dev server.
import { test } from '@playwright/test';
import { createServer } from 'vite';

/** Opens the page for each test of the file. Gives a function that calls one of `script`'s checks, by name. */
export function sourceWorker(script) {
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

  return (page, name, ...args) =>
    page.evaluate(
      ({ script, message }) =>
        new Promise((resolve, reject) => {
          const worker = new Worker(`/e2e/${script}`, { type: 'module' });
          worker.onmessage = ({ data }) => (data.error ? reject(new Error(data.error)) : resolve(data.result));
          worker.onerror = ({ message }) => reject(new Error(message));
          worker.postMessage(message);
        }),
      { script, message: { name, args } },
    );
}
