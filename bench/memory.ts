// What a page and its workers hold, as Chromium tells it.
import { existsSync, readFileSync } from 'node:fs';
import type { CDPSession, Page } from 'playwright-core';

/** Of the page's processes, where the system tells. */
export async function residentBytes(page: Page): Promise<() => number> {
  const session = await page.context().browser()!.newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const files = processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => `/proc/${id}/status`);
  const sizeIn = (file: string): number =>
    existsSync(file) ? 1024 * Number(/VmRSS:\s*(\d+)/.exec(readFileSync(file, 'utf8'))?.[1]) : NaN;
  return () => files.reduce((sum, file) => sum + sizeIn(file), 0);
}

type Send = (method: 'HeapProfiler.collectGarbage' | 'Runtime.getHeapUsage') => Promise<unknown>;

async function heapAfterCollection(send: Send): Promise<number> {
  // What one collection finalises, the next one frees.
  await send('HeapProfiler.collectGarbage');
  await send('HeapProfiler.collectGarbage');
  const usage = (await send('Runtime.getHeapUsage')) as Record<string, number>;
  return usage.usedSize + usage.embedderHeapUsedSize + usage.backingStorageSize;
}

/** Playwright has no session for a worker, so its messages go inside those of the page's. */
async function attach(session: CDPSession, targetId: string): Promise<Send> {
  const { sessionId } = await session.send('Target.attachToTarget', { targetId, flatten: false });
  let id = 0;
  return (method) =>
    new Promise((resolve, reject) => {
      const asked = ++id;
      session.on('Target.receivedMessageFromTarget', function hear(event) {
        const answer = JSON.parse(event.message);
        if (event.sessionId !== sessionId || answer.id !== asked) return;
        session.off('Target.receivedMessageFromTarget', hear);
        if (answer.error) reject(new Error(answer.error.message));
        else resolve(answer.result);
      });
      const message = JSON.stringify({ id: asked, method });
      session.send('Target.sendMessageToTarget', { sessionId, message }).catch(reject);
    });
}

/** The bytes of objects, DOM and array buffers that survive a collection, in the page and in all training workers. */
export async function heapBytes(page: Page): Promise<{ page: number; workers: number }> {
  const session = await page.context().newCDPSession(page);
  const { targetInfos } = await session.send('Target.getTargets');
  let workers = 0;
  for (const { type, url, targetId } of targetInfos) {
    if (type === 'worker' && url.includes('/main-'))
      workers += await heapAfterCollection(await attach(session, targetId));
  }
  const own = await heapAfterCollection((method) => session.send(method));
  await session.detach();
  return { page: own, workers };
}
