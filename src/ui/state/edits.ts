// Gives a run the code and settings of the editor, and keeps what came of that.
import { create } from 'zustand';
import type { RunEdit } from '../../runs/format.ts';
import { applyEvent, type History } from '../../runs/history.ts';
import type { Edit } from '../../worker/client.ts';
import { describeCarryOver, isEnding, type Failure, type RunEvent, type Settings } from '../../worker/protocol.ts';
import { count, runName } from '../wording.ts';
import { dismissCheck } from './check.ts';
import { mayRun, runnableDraft } from './consent.ts';
import { dismiss } from './notices.ts';
import { send, sendEdit, useTraining } from './training.ts';

export interface Outcome {
  /** The text that was tried. The outcome shows only while the editor holds it. */
  source: string;
  headline: string;
  detail: string;
  failure?: Failure;
}

interface Edits {
  outcome?: Outcome;
  /** The checkpoint that the user is about to fork from. */
  forkPoint?: { id: string; step: number };
}

export const useEdits = create<Edits>(() => ({}));

export const dismissOutcome = (): void => useEdits.setState({ outcome: undefined });

/** `code`, and the names of the settings, where two versions differ. */
export function differences(a: Edit, b: Edit): string[] {
  const names = Object.keys({ ...a.overrides, ...b.overrides }) as (keyof Settings)[];
  return [
    ...(a.source === b.source ? [] : ['code']),
    ...names.filter((name) => a.overrides[name] !== b.overrides[name]),
  ];
}

function succeeded({ source }: Edit, { step, carried }: Omit<RunEdit, 'before'>): void {
  const headline = `The edit holds from step ${count(step + 1)}.`;
  useEdits.setState({ outcome: { source, headline, detail: describeCarryOver(carried) } });
}

function failed({ source }: Edit, failure: Failure, consequence: string): void {
  const headline = `The edit was not applied. ${consequence}`;
  useEdits.setState({ outcome: { source, headline, detail: failure.message, failure } });
}

export async function applyDraft(): Promise<void> {
  const record = useTraining.getState().active?.record;
  const draft = record && mayRun(record) && runnableDraft();
  if (!draft) return;
  dismiss('action');
  dismissCheck();
  dismissOutcome();
  const edit = { source: draft.source, overrides: draft.overrides };
  const failure = await sendEdit(edit);
  const { active } = useTraining.getState();
  const applied = active?.record.edits?.at(-1);
  const goesOn = active && active.phase !== 'stopping' && active.phase !== 'saving';
  if (failure) failed(edit, failure, goesOn ? `${runName(record)} goes on with the old code.` : '');
  else if (applied) succeeded(edit, applied);
}

/** Keeps the events of an edited resume out of the run's record, unless the edit takes a step or halts at a NaN in it. */
export function onceProved(history: History, edit: Edit, consequence: string): (events: RunEvent[]) => RunEvent[] {
  let verdict: 'proved' | 'refused' | undefined;
  function refuse(failure: Failure): void {
    verdict = 'refused';
    if (useTraining.getState().active?.phase !== 'stopping') failed(edit, failure, consequence);
  }
  return (events) => {
    if (verdict) return verdict === 'proved' ? events : [];
    const edited = events.find((event) => event.type === 'edited');
    if (edited && events.some(({ type }) => type === 'step' || type === 'nonFinite')) {
      verdict = 'proved';
      succeeded(edit, edited);
      return events;
    }
    for (const event of events) if (event.type === 'console') applyEvent(history, event);
    const ending = events.find(isEnding);
    if (ending?.type === 'failed') refuse(ending.failure);
    else if (edited || ending) {
      refuse({ kind: 'input', message: 'These settings leave no step to take. Raise Epochs to train on.' });
      send('stop');
    }
    return [];
  };
}
