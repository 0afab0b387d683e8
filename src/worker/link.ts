// The page's end of one training worker.
import { isEnding, type Command, type FromWorker, type RunEvent, type RunRequest, type ToWorker } from './protocol.ts';

/** How long a stopped worker may stay silent before it is ended from outside. */
const STOP_PATIENCE_MS = 3000;

export interface Link {
  send(command: Command | 'handOver'): void;
  /** Ends the worker at once. Nothing more is heard of it. */
  end(): void;
}

export const newWorker = (): Worker => new Worker(new URL('./main.ts', import.meta.url), { type: 'module' });

export const siteUrl = (): string => new URL('.', document.baseURI).href;

export const describeCrash = ({ message }: ErrorEvent): string =>
  `The training worker failed: ${message || 'its script did not load'}.`;

/** Events come in batches, and the very last is an `Ending`. */
export function startWorker(request: RunRequest, onEvents: (events: RunEvent[]) => void): Link {
  const worker = newWorker();
  const post = (message: ToWorker): void => worker.postMessage(message);
  let stopTimer: ReturnType<typeof setTimeout> | undefined;
  let ended = false;

  function end(): void {
    ended = true;
    clearTimeout(stopTimer);
    worker.terminate();
  }

  function deliver(events: RunEvent[]): void {
    if (ended) return;
    if (events.some(isEnding)) end();
    onEvents(events);
  }

  const fail = (message: string): void => deliver([{ type: 'failed', failure: { kind: 'run', message } }]);

  function awaitSignOfLife(): void {
    clearTimeout(stopTimer);
    stopTimer = setTimeout(
      () => fail('The run did not answer Stop, so it was ended. A hook or a kernel may loop for ever.'),
      STOP_PATIENCE_MS,
    );
  }

  worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
    // A worker that waits for its device sends empty batches. One that is stuck in a hook sends none, though it may print.
    if (stopTimer !== undefined && data.length === 0) awaitSignOfLife();
    if (data.length > 0) deliver(data);
  };
  worker.onerror = (event) => fail(describeCrash(event));
  post({ type: 'start', request, siteUrl: siteUrl() });

  return {
    end,
    send(command) {
      if (ended) return;
      post({ type: 'command', command });
      if (command === 'stop' && stopTimer === undefined) awaitSignOfLife();
    },
  };
}
