// The predictions for a new file that the user asked for last.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import { nameOf, type Picked } from '../drop/picked.ts';
import { download } from '../transfer/download.ts';
import type { Predictions } from '../transfer/predictions.ts';
import { dismiss } from './notices.ts';

/** It is under way while it has neither `result` nor `problem`. */
export interface NewFileJob {
  run: string;
  name: string;
  result?: Predictions;
  problem?: string;
}

export const useNewFile = create<{ job?: NewFileJob }>(() => ({}));

let underWay: AbortController | undefined;

export function cancelPredictions(): void {
  underWay?.abort();
  useNewFile.setState({ job: undefined });
}

export const downloadPredictions = (name: string, { csv }: Predictions): void =>
  download(csv, `predictions ${name.replace(/\.\w+$/, '')}`, 'csv');

export async function predictFor(run: string, picked: Picked[] | Promise<Picked[]>): Promise<void> {
  cancelPredictions();
  dismiss('action');
  const { signal } = (underWay = new AbortController());
  let name = 'the files';
  function show(outcome?: Partial<NewFileJob>): void {
    if (!signal.aborted) useNewFile.setState({ job: outcome && { run, name, ...outcome } });
  }
  show({});
  try {
    const files = await picked;
    name = nameOf(files);
    show({});
    const result = await (await import('../transfer/predictions.ts')).predict(run, files, signal);
    show(result && { result });
    if (result && !signal.aborted) downloadPredictions(name, result);
  } catch (error) {
    show({ problem: storageProblem(error) });
  }
}
