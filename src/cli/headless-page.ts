// The script of headless.html: it starts runs, and holds their events until the command line comes for them.
import { startRun, type RunHandle } from '../worker/client.ts';
import type { RunEvent, RunRequest } from '../worker/protocol.ts';
import { decode, encode } from './crossing.ts';

/** The bytes of arrays go over HTTP in both directions, and all else through Playwright. */
export interface HeadlessStart {
  request: string;
  arraysUrl: string;
  postUrl: string;
  withCheckpoints: boolean;
}

interface HeadlessRun extends RunHandle {
  /** The events since the last call, encoded, as soon as there is one. Their arrays have been posted by then. */
  takeEvents(): Promise<string>;
}

declare global {
  interface Window {
    startHeadlessRun(start: HeadlessStart): Promise<HeadlessRun>;
  }
}

window.startHeadlessRun = async ({ request, arraysUrl, postUrl, withCheckpoints }) => {
  const bytes = new Uint8Array(await (await fetch(arraysUrl)).arrayBuffer());
  const waiting: RunEvent[][] = [];
  let wake: (() => void) | undefined;
  const handle = startRun(decode<RunRequest>(request, bytes), (events) => {
    waiting.push(withCheckpoints ? events : events.filter(({ type }) => type !== 'checkpoint'));
    wake?.();
  });
  return {
    ...handle,
    async takeEvents() {
      if (waiting.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      const { text, arrays } = encode(waiting.splice(0).flat());
      // The browser would copy any other kind of body to Playwright, as text.
      if (arrays.length > 0) await fetch(postUrl, { method: 'POST', body: new Blob(arrays) });
      return text;
    },
  };
};
