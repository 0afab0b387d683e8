// The benchmark that this page runs, and its results so far.
import { create } from 'zustand';
import type { Case } from '../../benchmark/cases.ts';
import { alternate, type Results } from '../../benchmark/rounds.ts';
import { measure } from './measure.ts';

interface Benchmark {
  status?: 'running' | 'finished' | 'stopped';
  results: Results;
  rounds: number;
  /** The measurements, and how many of them are over. */
  turns: { job: Case; round: number }[];
  done: number;
}

export const useBenchmark = create<Benchmark>(() => ({ results: new Map(), rounds: 0, turns: [], done: 0 }));

let running = new AbortController();

export async function start(cases: Case[], rounds: number): Promise<void> {
  const { signal } = (running = new AbortController());
  const turns = alternate(cases, rounds);
  useBenchmark.setState({ status: 'running', results: new Map(cases.map((job) => [job, []])), rounds, turns, done: 0 });
  for (const { job } of turns) {
    const result = await measure(job, signal).catch((error: Error) => error);
    if (signal.aborted) return;
    useBenchmark.setState(({ results, done }) => ({
      results: new Map(results).set(job, [...results.get(job)!, result]),
      done: done + 1,
    }));
  }
  useBenchmark.setState({ status: 'finished' });
}

export function stop(): void {
  running.abort();
  useBenchmark.setState({ status: 'stopped' });
}
