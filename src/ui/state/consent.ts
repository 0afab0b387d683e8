// Code that came in a file or a link does not run until the user says so. All that starts a worker asks here first.
import type { RunRecord } from '../../runs/format.ts';
import { runName } from '../wording.ts';
import { draftOverrides, draftSource, draftUntrusted, setShowRunCode, trustDraft, useDrafts } from './drafts.ts';
import { warn } from './notices.ts';
import { annotateRun } from './run-actions.ts';
import { useRuns } from './runs.ts';

const REMEDY = 'Read its code, and press “Trust this code” if you want to run it.';

export function mayRun(record: RunRecord): boolean {
  if (!record.untrusted) return true;
  if (useRuns.getState().open?.record.id === record.id) setShowRunCode(true);
  warn('action', `Nothing was run: ${runName(record)} came from outside this browser. ${REMEDY}`);
  return false;
}

/** The user is not asked again about the very same text in the editor. */
export function trustRun(record: RunRecord): void {
  const drafts = useDrafts.getState();
  if (draftUntrusted(drafts) && draftSource(drafts) === record.source) trustDraft();
  void annotateRun(record, { untrusted: undefined });
}

/** What the editor and the form hold. If that may not run, this says why and gives nothing. */
export function runnableDraft(): Pick<RunRecord, 'file' | 'source' | 'overrides'> | undefined {
  const drafts = useDrafts.getState();
  const { file, showRunCode, badSettings } = drafts;
  // A user who is looking at a run's code means that code, and not the draft behind it.
  const viewed = showRunCode ? useRuns.getState().open?.record : undefined;
  if (viewed && !mayRun(viewed)) return undefined;
  setShowRunCode(false);
  const problem = draftUntrusted(drafts)
    ? `${file}.ts came from outside this browser. ${REMEDY}`
    : Object.values(badSettings).at(0)?.problem;
  if (problem) return void warn('action', `Nothing was run: ${problem}`);
  return { file, source: draftSource(drafts), overrides: draftOverrides(drafts) };
}
