// A profile, or a check of the hook file's ops. Each has a worker of its own, and records nothing.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import { attachedFiles } from '../../runs/files.ts';
import type { History } from '../../runs/history.ts';
import { loadNewestCheckpoint } from '../../runs/library.ts';
import { startRun } from '../../worker/client.ts';
import { isEnding, type Ending, type Phase, type RunRequest } from '../../worker/protocol.ts';
import { deviceFor } from '../numerics/replay.ts';
import { attachedTo, contentsOf } from '../state/attachments.ts';
import { mayRun, runnableDraft } from '../state/consent.ts';
import { dismiss } from '../state/notices.ts';
import { inMemory, useRuns } from '../state/runs.ts';
import { holdTraining, useTraining } from '../state/training.ts';
import { runName } from '../wording.ts';

/** It is under way while it has no `ending`. */
export interface Job {
  task: 'profile' | 'checkOps';
  /** The name of the run or of the file, and its code. */
  subject: string;
  source: string;
  phase: Phase | 'pausing';
  warnings: string[];
  ending?: Ending;
}

type Request = Omit<RunRequest, 'source' | 'predictions' | 'checkpoints'>;

const CONTENDED = 'A run was training meanwhile, so these times are too long.';

export const useJob = create<{ job?: Job }>(() => ({}));

let underWay: AbortController | undefined;

export function cancelJob(): void {
  underWay?.abort();
  useJob.setState({ job: undefined });
}

function somethingTrains(): boolean {
  const { active } = useTraining.getState();
  return useRuns.getState().elsewhere.size > 0 || (active !== undefined && active.phase !== 'paused');
}

async function perform(
  about: Pick<Job, 'task' | 'subject' | 'source'>,
  prepare: () => Promise<Request>,
): Promise<void> {
  cancelJob();
  dismiss('action');
  const { signal } = (underWay = new AbortController());
  let job: Job = { ...about, phase: 'pausing', warnings: [] };
  function show(change: Partial<Job>): void {
    if (!signal.aborted) useJob.setState({ job: (job = { ...job, ...change }) });
  }
  const warn = (text: string): void => show({ warnings: [...new Set([...job.warnings, text])] });
  show({});
  const release = await holdTraining();
  show({ phase: 'loading' });
  try {
    const request = {
      ...(await prepare()),
      source: job.source,
      [job.task]: true,
      predictions: false,
      checkpoints: false,
    };
    if (signal.aborted) return;
    const ending = await new Promise<Ending>((end) => {
      const handle = startRun(request, (events) => {
        if (somethingTrains()) warn(CONTENDED);
        for (const event of events) {
          if (event.type === 'phase') show({ phase: event.phase });
          if (event.type === 'console' && event.level !== 'info' && job.warnings.length < 5) warn(event.text);
          if (isEnding(event)) end(event);
        }
      });
      signal.addEventListener('abort', () => handle.send('stop'));
    });
    show({ ending });
  } catch (error) {
    show({ ending: { type: 'failed', failure: { kind: 'run', message: storageProblem(error) } } });
  } finally {
    release();
  }
}

export function performOnDraft(task: Job['task']): void {
  const draft = runnableDraft();
  if (!draft) return;
  void perform({ task, subject: `${draft.file}.ts`, source: draft.source }, async () => {
    const { attachments, contents } = await attachedTo(draft.file);
    return { ...attachedFiles(attachments, contents), overrides: draft.overrides };
  });
}

/** With the run's newest code, settings and checkpoint. */
export function profileRun(shown: History): void {
  const { record } = shown;
  if (!mayRun(record)) return;
  void perform({ task: 'profile', subject: runName(record), source: record.source }, async () => {
    const { checkpoint, contents } = inMemory.get(record.id)?.history ?? shown;
    const settings = record.settings ?? record.overrides;
    return {
      ...attachedFiles(record.attachments, await contentsOf(record.attachments, contents)),
      overrides: { ...settings, device: await deviceFor(record, record.step + 1, settings.device) },
      resumeFrom: checkpoint ?? (await loadNewestCheckpoint(record.id)),
    };
  });
}
