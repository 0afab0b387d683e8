// The page's end of a worker that answers questions about a model.
import { wrap } from 'comlink';
import { describeCrash, newWorker, siteUrl } from './link.ts';
import type { Inspector, Subject, ToWorker } from './protocol.ts';

export interface Inspection {
  /** Questions wait for each other. One whose signal comes before its turn is not asked. */
  ask<Answer>(question: (inspector: Inspector) => Promise<Answer>, signal?: AbortSignal): Promise<Answer>;
  /** Ends the worker at once. Open questions get no answer. */
  end(): void;
}

export function startInspection(subject: Subject): Inspection {
  const worker = newWorker();
  const { port1, port2: port } = new MessageChannel();
  worker.postMessage({ type: 'inspect', subject, siteUrl: siteUrl(), port } satisfies ToWorker, [port]);
  const crash = new Promise<string>((resolve) => (worker.onerror = (event) => resolve(describeCrash(event))));
  const inspector = wrap<Inspector>(port1);
  let turn: Promise<unknown> = Promise.resolve();
  return {
    ask(question, signal) {
      const answered = turn.then(() => {
        signal?.throwIfAborted();
        return Promise.race([question(inspector), crash.then((message) => Promise.reject(new Error(message)))]);
      });
      turn = answered.catch(() => {});
      return answered;
    },
    end: () => worker.terminate(),
  };
}
