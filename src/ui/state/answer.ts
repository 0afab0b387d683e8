// Waits, in a component, for an answer from elsewhere.
import { useEffect, useState } from 'react';
import { storageProblem } from '../../runs/database.ts';

export interface Answer<Value> {
  /** The newest that has come, which stays while the next is awaited. */
  value?: Value;
  problem?: string;
  pending: boolean;
}

/** Asks again whenever `ask` is another function. The signal says that the answer is no longer wanted. */
export function useAnswer<Value>(ask?: (signal: AbortSignal) => Promise<Value>): Answer<Value> {
  const [latest, setLatest] = useState<{ ask?: unknown; value?: Value; problem?: string }>({});
  useEffect(() => {
    const asking = new AbortController();
    const settle = (outcome: typeof latest): void => void (asking.signal.aborted || setLatest({ ask, ...outcome }));
    ask?.(asking.signal).then(
      (value) => settle({ value }),
      (error: unknown) => settle({ problem: storageProblem(error) }),
    );
    return () => asking.abort();
  }, [ask]);
  return ask ? { value: latest.value, problem: latest.problem, pending: latest.ask !== ask } : { pending: false };
}

/** Resolves after a rest, or never if the signal comes first. So a question waits until the user stops typing. */
export const rest = (ms: number, signal: AbortSignal): Promise<void> =>
  new Promise((resolve) => setTimeout(() => signal.aborted || resolve(), ms));
