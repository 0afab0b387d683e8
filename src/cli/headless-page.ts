// The script of headless.html: it starts runs, and holds their events until the command line comes for them.
import { BadData } from '../ingest/source.ts';
import { readInWorker, startRun, type RunHandle, type ToReader } from '../worker/client.ts';
import type { AttachedFile, RunEvent, RunRequest } from '../worker/protocol.ts';
import { decode, encode } from './crossing.ts';

/** The bytes of arrays go over HTTP in both directions, and all else through Playwright. */
export interface Parcel {
  text: string;
  arraysUrl: string;
  postUrl: string;
}

export type ReadOutcome = { files: AttachedFile[] } | Pick<BadData, 'file' | 'problem' | 'question'>;

interface HeadlessRun extends RunHandle {
  /** The events since the last call, encoded, as soon as there is one. Their arrays have been posted by then. */
  takeEvents(): Promise<string>;
}

declare global {
  interface Window {
    startHeadlessRun(parcel: Parcel, withCheckpoints: boolean): Promise<HeadlessRun>;
    /** Gives a `ReadOutcome`, encoded. */
    readHeadlessData(parcel: Parcel): Promise<string>;
  }
}

const open = async <Value>({ text, arraysUrl }: Parcel): Promise<Value> =>
  decode<Value>(text, new Uint8Array(await (await fetch(arraysUrl)).arrayBuffer()));

async function answer({ postUrl }: Parcel, value: unknown): Promise<string> {
  const { text, arrays } = encode(value);
  // The browser would copy any other kind of body to Playwright, as text.
  if (arrays.length > 0) await fetch(postUrl, { method: 'POST', body: new Blob(arrays) });
  return text;
}

window.startHeadlessRun = async (parcel, withCheckpoints) => {
  const waiting: RunEvent[][] = [];
  let wake: (() => void) | undefined;
  const handle = startRun(await open<RunRequest>(parcel), (events) => {
    waiting.push(withCheckpoints ? events : events.filter(({ type }) => type !== 'checkpoint'));
    wake?.();
  });
  return {
    ...handle,
    async takeEvents() {
      if (waiting.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      return answer(parcel, waiting.splice(0).flat());
    },
  };
};

window.readHeadlessData = async (parcel) => {
  const { files, options } = await open<ToReader>(parcel);
  try {
    return await answer(parcel, { files: await readInWorker(files, { options, progress() {} }) });
  } catch (error) {
    if (!(error instanceof BadData)) throw error;
    return answer(parcel, { file: error.file, problem: error.problem, question: error.question });
  }
};
