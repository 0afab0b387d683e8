// The version of a run's code that the editor shows, and the line that a finding has led to.
import { create } from 'zustand';
import type { RunRecord } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { versionIndexAt, versionBefore, type Version } from '../../runs/versions.ts';
import type { Diagnosis } from '../../worker/protocol.ts';
import { draftOverrides, draftSource, setShowRunCode, useDrafts } from './drafts.ts';
import { warn } from './notices.ts';
import { useRuns } from './runs.ts';

export interface Fault {
  line: number;
  message: string;
  /** Rises each time that the user asks to see the line. */
  visits?: number;
}

/** With `edit`, the cursor goes there too. */
export interface Lit {
  line: number;
  edit?: boolean;
}

interface Pointing {
  /** An index for `versionBefore`. */
  choice?: { id: string; version: number };
  /** It is marked for as long as the editor holds `source`, and the run has the same newest diagnosis. */
  pointed?: Fault & { id: string; source: string; diagnosedAt?: number };
  /** A line that is no fault. It is lit for as long as the editor holds `source`. */
  lit?: Lit & { source: string };
}

export const usePointing = create<Pointing>(() => ({}));

export const chooseVersion = (id: string, version: number): void => usePointing.setState({ choice: { id, version } });

/** What the editor holds: the draft, or the chosen version of the open run's code. */
export function shownCode(): { file: string } & Version {
  const drafts = useDrafts.getState();
  const record = drafts.showRunCode ? useRuns.getState().open?.record : undefined;
  if (!record) return { file: drafts.file, source: draftSource(drafts), overrides: draftOverrides(drafts) };
  const { choice } = usePointing.getState();
  const { source, overrides } = choice?.id === record.id ? versionBefore(record, choice.version) : record;
  return { file: record.file, source, overrides };
}

/** Shows a line of the code that took `step`: in the draft if that is the same text, and else read-only. */
export function pointAt({ record, diagnoses }: History, step: number, fault: Fault): void {
  const version = versionIndexAt(record, step);
  const { source } = versionBefore(record, version);
  setShowRunCode(record.untrusted === true || source !== draftSource(useDrafts.getState()));
  const visits = (usePointing.getState().pointed?.visits ?? 0) + 1;
  const pointed = { ...fault, visits, id: record.id, source, diagnosedAt: diagnoses.at(-1)?.step };
  usePointing.setState({ choice: { id: record.id, version }, pointed });
}

/** Shows a line of `source`: in the draft if that is the same text, and else in the open run's code. */
export function showLine(source: string, line: number, edit = false): void {
  const record = useRuns.getState().open?.record;
  const inDraft = source === draftSource(useDrafts.getState());
  const versions = record ? [...(record.edits ?? []).map(({ before }) => before), record] : [];
  const version = versions.findLastIndex((each) => each.source === source);
  if (!inDraft && version < 0) return warn('action', `That was line ${line} of code that the editor no longer holds.`);
  if (!inDraft) chooseVersion(record!.id, version);
  setShowRunCode(!inDraft);
  usePointing.setState({ lit: { source, line, edit } });
}

export const isHeldBack = (record: RunRecord, { step }: Diagnosis): boolean => step > record.step;

/** The one that has halted the run, or else the first of its code: later ones mostly follow from that. */
export function leadingDiagnosis(record: RunRecord, diagnoses: Diagnosis[]): Diagnosis | undefined {
  const newest = diagnoses.at(-1);
  if (!newest || isHeldBack(record, newest)) return newest;
  return diagnoses.find(({ step }) => versionIndexAt(record, step) === versionIndexAt(record, newest.step));
}
