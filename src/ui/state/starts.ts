// The ways to set a run going: anew, from its newest checkpoint, or as a fork.
import { forkRun } from '../../runs/copies.ts';
import { storageProblem } from '../../runs/database.ts';
import type { RunRecord } from '../../runs/format.ts';
import { newHistory } from '../../runs/history.ts';
import { deleteRun, loadNewestCheckpoint } from '../../runs/library.ts';
import type { Edit } from '../../worker/client.ts';
import { runName } from '../wording.ts';
import { attachedTo, contentsOf } from './attachments.ts';
import { mayRun, runnableDraft } from './consent.ts';
import { settleData } from './data-doubts.ts';
import { dismissOutcome, onceProved, useEdits } from './edits.ts';
import { warn } from './notices.ts';
import { historyOf, inMemory, nextNumber, openRun, showStored, unlist, useRuns } from './runs.ts';
import { newRecorder } from './saving.ts';
import { leaveTab } from './tab.ts';
import { makeWay, occupy, train, useTraining } from './training.ts';

/** The draft that is to run, once the user has settled any doubt about its data. */
export async function draftToRun(): Promise<
  { draft: Pick<RunRecord, 'file' | 'source' | 'overrides'>; withData: boolean } | undefined
> {
  const draft = runnableDraft();
  const answer = draft && (await settleData(draft));
  if (!draft || !answer) return undefined;
  return answer === 'other recipe' ? draftToRun() : { draft, withData: answer === 'with data' };
}

/** Starts a new run of the draft. A paused run is stopped first. */
export async function runDraft(singleStep: boolean): Promise<void> {
  const ready = await draftToRun();
  if (!ready) return;
  const { draft, withData } = ready;
  await makeWay();
  if (useTraining.getState().active) return;
  leaveTab('Data', 'Model');
  useEdits.setState({ outcome: undefined, forkPoint: undefined });
  const history = newHistory({ ...draft, number: nextNumber() });
  await occupy(history.record, async () => {
    const { attachments, contents } = await attachedTo(draft.file, withData);
    if (attachments) history.record.attachments = attachments;
    history.contents = contents;
    await train(newRecorder(history), { source: draft.source, overrides: draft.overrides, singleStep });
  });
}

interface Onward {
  singleStep?: boolean;
  edit?: Edit;
  /** What to tell the user if the edit fails. */
  otherwise?: string;
}

/** Trains on from the newest checkpoint, under the run's lock. Gives the record as it ends. */
export async function carryOn(id: string, { singleStep, edit, otherwise = '' }: Onward): Promise<RunRecord> {
  dismissOutcome();
  // Another tab may have trained the run since this one opened it, so it is read again.
  const history = await historyOf(id);
  if (!history) throw new Error('It has been deleted.');
  const { record } = history;
  const resumeFrom = history.checkpoint ?? (await loadNewestCheckpoint(id));
  if (!resumeFrom) throw new Error('It has no checkpoint.');
  history.contents ??= await contentsOf(record.attachments);
  const { source, overrides } = edit ?? { source: record.source, overrides: record.settings ?? record.overrides };
  const start = { source, overrides, resumeFrom, singleStep, edited: edit !== undefined };
  await train(inMemory.get(id) ?? newRecorder(history), start, edit && onceProved(history, edit, otherwise));
  return record;
}

/** With the run's own code and settings. */
export function resume(record: RunRecord, singleStep: boolean): void {
  if (mayRun(record)) void occupy(record, async () => void (await carryOn(record.id, { singleStep })));
}

export function resumeWithDraft(record: RunRecord): void {
  const edit = mayRun(record) && runnableDraft();
  const otherwise = `${runName(record)} stays as it was.`;
  if (edit) void occupy(record, async () => void (await carryOn(record.id, { edit, otherwise })));
}

/** Starts a new run from a checkpoint. The active run is stopped first. An edit that fails leaves no fork behind. */
export async function fork(parent: RunRecord, step: number, withDraft: boolean): Promise<void> {
  if (!mayRun(parent)) return;
  const edit = withDraft ? runnableDraft() : undefined;
  if (withDraft && !edit) return;
  const name = runName(parent);
  useEdits.setState({ forkPoint: undefined });
  // The copy comes first, since stopping takes a checkpoint, which may push this one out.
  const child = await forkRun({ id: parent.id, name, step }, nextNumber()).catch((error: unknown) =>
    warn('action', `${name} could not be forked. ${storageProblem(error)}`),
  );
  if (!child) return;
  await makeWay();
  if (useTraining.getState().active) return showStored(child.id);
  await occupy(child, async () => {
    await openRun(child.id);
    const ended = await carryOn(child.id, { edit, otherwise: 'No fork was made.' });
    if (!edit || ended.edits?.at(-1)?.step === step || ended.step > step) return;
    const watched = useRuns.getState().open?.record.id === child.id;
    await deleteRun(child.id);
    unlist(child.id);
    if (!watched) return;
    await openRun(parent.id);
    useEdits.setState({ forkPoint: { id: parent.id, step } });
  });
}
