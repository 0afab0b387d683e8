// The step that the user asked about last, and the dump of the newest diagnosis.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import type { History } from '../../runs/history.ts';
import type { Examination, ExportedFile, Phase, RunEvent } from '../../worker/protocol.ts';
import { mayRun } from './consent.ts';
import { dismiss } from './notices.ts';
import { historyOf } from './runs.ts';
import { showTab } from './tab.ts';

export interface Progress {
  /** The step that the replay began after, and the last that it has taken. */
  from: number;
  reached: number;
  phase: Phase;
}

export interface Examined {
  examination: Examination;
  dump: ExportedFile[];
  /** What says that the replay is not the step that the run took. */
  doubts: string[];
}

/** It is under way while it has neither `result` nor `problem`. */
export interface ExaminationJob {
  run: string;
  step: number;
  progress?: Progress;
  result?: Examined;
  problem?: string;
}

export const useExamination = create<{ job?: ExaminationJob }>(() => ({}));

let underWay: AbortController | undefined;
/** A dump may be large, so there is one. Any other is made again. */
let live: { run: string; step: number; files: ExportedFile[] } | undefined;

export function cancelExamination(): void {
  underWay?.abort();
  useExamination.setState({ job: undefined });
}

/** Takes the events of the run that trains. A resume takes steps again, perhaps with other code. */
export function noteNumerics(run: string, events: RunEvent[]): void {
  for (const event of events) {
    if (event.type === 'dump') live = { run, step: event.step, files: event.files };
    if (event.type !== 'started') continue;
    if (live?.run === run && live.step > event.step) live = undefined;
    const { job } = useExamination.getState();
    if (job?.run === run && job.step > event.step) cancelExamination();
  }
}

export function dumpInMemory(run: string, step: number): ExportedFile[] | undefined {
  return live?.run === run && live.step === step ? live.files : undefined;
}

/** A long run that has just been opened has only the outline of its steps. */
export const withSteps = async (history: History): Promise<History> =>
  (history.metrics.outlined && (await historyOf(history.record.id))) || history;

/** Gives nothing if it was refused, cancelled or failed. The page then says so. */
export async function examineStep(history: History, step: number): Promise<Examined | undefined> {
  if (!mayRun(history.record)) return undefined;
  cancelExamination();
  dismiss('action');
  showTab('Numerics');
  const { signal } = (underWay = new AbortController());
  function show(outcome: Partial<ExaminationJob>): void {
    if (!signal.aborted) useExamination.setState({ job: { run: history.record.id, step, ...outcome } });
  }
  show({});
  try {
    const { replay } = await import('../numerics/replay.ts');
    const result = await replay(await withSteps(history), step, signal, (progress) => show({ progress }));
    show({ result });
    return result;
  } catch (error) {
    show({ problem: storageProblem(error) });
    return undefined;
  }
}
