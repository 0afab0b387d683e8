// Runs a run's hooks for an export, if the user has agreed to its code.
import type { Exporter } from '../../runs/exports/exporter.ts';
import type { RunRecord } from '../../runs/format.ts';
import { startRun } from '../../worker/client.ts';
import { isEnding, type Ending, type RunRequest } from '../../worker/protocol.ts';
import { mayRun } from '../state/consent.ts';

class NoConsent extends Error {}

function runToEnd(request: RunRequest, signal: AbortSignal): Promise<Ending> {
  return new Promise((resolve) => {
    signal.throwIfAborted();
    const stop = (): void => handle.send('stop');
    signal.addEventListener('abort', stop);
    const handle = startRun(request, (events) => {
      const ending = events.find(isEnding);
      if (!ending) return;
      signal.removeEventListener('abort', stop);
      resolve(ending);
    });
  });
}

export const exporterFor = (record: RunRecord, warn: Exporter['warn'], signal: AbortSignal): Exporter => ({
  runHooks: (request) => (mayRun(record) ? runToEnd(request, signal) : Promise.reject(new NoConsent())),
  warn,
});

/** Gives nothing if the code may not run. `mayRun` has then said why. */
export const unlessRefused = <Result>(work: Promise<Result>): Promise<Result | undefined> =>
  work.catch((error: unknown) => (error instanceof NoConsent ? undefined : Promise.reject(error)));
