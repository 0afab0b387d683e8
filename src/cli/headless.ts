// Drives the built site in headless Chromium, so that the command line trains on the studio's own loop.
import type { Browser, Page } from 'playwright-core';
import { BadData, type DataOptions, type SourceFile } from '../ingest/source.ts';
import {
  isEnding,
  type AttachedFile,
  type Command,
  type Ending,
  type RunEvent,
  type RunRequest,
} from '../worker/protocol.ts';
import { launchBrowser } from './browser.ts';
import { decode, encode } from './crossing.ts';
import { CommandError, EXIT } from './exit.ts';
import type { Parcel, ReadOutcome } from './headless-page.ts';
import { BUILT_SITE, serveFolder, type Server } from './server.ts';

export interface RunOptions {
  /** Stops the run. */
  signal?: AbortSignal;
  onEvents?(events: RunEvent[]): void;
  /** Gets the means to pause and continue the run. */
  onStart?(send: (command: Command) => Promise<void>): void;
  /** Otherwise checkpoints stay in the page, where they serve to get over a lost GPU. */
  withCheckpoints?: boolean;
}

/** Runs a hook file to its end, and gives its last event. */
export type Runner = (request: RunRequest, options?: RunOptions) => Promise<Ending>;

/** Serves a folder, and lends one of its pages, in a browser of its own, to `work`. */
export async function withPage<T>(
  folder: string,
  file: string,
  work: (page: Page, server: Server) => Promise<T>,
): Promise<T> {
  const server = await serveFolder(folder, 0);
  let browser: Browser | undefined;
  let crashed = false;
  try {
    // The caller answers signals, since a run that stops cleanly still needs its browser.
    browser = await launchBrowser({ handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false });
    const page = await browser.newPage();
    page.on('crash', () => (crashed = true));
    await page.goto(server.url + file);
    return await work(page, server);
  } catch (error) {
    if (!browser || (browser.isConnected() && !crashed)) throw error;
    throw new CommandError('The browser crashed or was ended. It may have run out of memory.', EXIT.failed);
  } finally {
    await browser?.close();
    server.close();
  }
}

/** A value for the page to fetch, and the means to read its answers. */
function exchange(server: Server, value: unknown): { parcel: Parcel; read<Answer>(text: string): Answer } {
  const { text, arrays } = encode(value);
  let posted: Uint8Array | undefined;
  return {
    parcel: {
      text,
      arraysUrl: server.offer(async () => Buffer.concat(arrays)),
      postUrl: server.accept((bytes) => (posted = bytes)),
    },
    read<Answer>(answer: string) {
      const bytes = posted;
      posted = undefined;
      return decode<Answer>(answer, bytes);
    },
  };
}

async function runIn(page: Page, server: Server, request: RunRequest, options: RunOptions = {}): Promise<Ending> {
  const { signal, onEvents, onStart, withCheckpoints = false } = options;
  const { parcel, read } = exchange(server, request);
  const run = await page.evaluateHandle((start) => window.startHeadlessRun(...start), [
    parcel,
    withCheckpoints,
  ] as const);
  // If the browser is gone, the loop below hears of it too.
  const send = (command: Command): Promise<void> =>
    run.evaluate((run, each) => run.send(each), command).catch(() => {});
  const stop = (): void => void send('stop');
  onStart?.(send);
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  try {
    for (;;) {
      // One request at a time keeps the order.
      const events = read<RunEvent[]>(await run.evaluate((run) => run.takeEvents()));
      onEvents?.(events);
      const ending = events.find(isEnding);
      if (ending) return ending;
    }
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

/** Lends `work` a browser in which it can make any number of runs. */
export function withRunner<T>(work: (run: Runner, page: Page) => Promise<T>, site = BUILT_SITE): Promise<T> {
  return withPage(site, 'headless.html', (page, server) =>
    work((request, options) => runIn(page, server, request, options), page),
  );
}

/** Gives the files of `packData`. */
export function readInBrowser(sources: SourceFile[], options: DataOptions): Promise<AttachedFile[]> {
  return withPage(BUILT_SITE, 'headless.html', async (page, server) => {
    const files = sources.map(({ path, size, read }) => ({ path, size, url: server.offer(read) }));
    const { parcel, read } = exchange(server, { files, options });
    const outcome = read<ReadOutcome>(await page.evaluate((sent) => window.readHeadlessData(sent), parcel));
    if ('files' in outcome) return outcome.files;
    throw new BadData(outcome.file, outcome.problem, outcome.question);
  });
}
