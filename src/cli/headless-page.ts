// The script of headless.html: it starts runs, and holds their events until the command line comes for them.
import { startRun, type RunHandle } from '../worker/client.ts';
import type { AttachedFile, RunEvent, RunRequest } from '../worker/protocol.ts';
import { encodeEvents } from './crossing.ts';

/** The page fetches attached files, since Playwright would send their bytes as text. */
export interface HeadlessRequest extends Omit<RunRequest, 'model'> {
  model?: { name: string; url: string }[];
}

export interface HeadlessRun extends RunHandle {
  /** The events since the last call, encoded, as soon as there is one. */
  takeEvents(): Promise<string>;
}

declare global {
  interface Window {
    startHeadlessRun(request: HeadlessRequest): Promise<HeadlessRun>;
  }
}

async function fetchFile({ name, url }: { name: string; url: string }): Promise<AttachedFile> {
  const response = await fetch(url);
  return { name, bytes: new Uint8Array(await response.arrayBuffer()) };
}

window.startHeadlessRun = async (request) => {
  const model = request.model && (await Promise.all(request.model.map(fetchFile)));
  const waiting: RunEvent[][] = [];
  let wake: (() => void) | undefined;
  const handle = startRun({ ...request, model }, (events) => {
    waiting.push(events);
    wake?.();
  });
  return {
    ...handle,
    async takeEvents() {
      if (waiting.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      return encodeEvents(waiting.splice(0).flat());
    },
  };
};
