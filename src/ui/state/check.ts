// The replica check of the file in the editor. It has a worker of its own, and leaves the runs alone.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import { attachedFiles } from '../../runs/files.ts';
import { startRun, type RunHandle } from '../../worker/client.ts';
import { isEnding, type Ending } from '../../worker/protocol.ts';
import { attachedTo } from './attachments.ts';
import { runnableDraft } from './consent.ts';
import { warn } from './notices.ts';

export interface Check {
  /** The text that is checked. The verdict shows only while the editor holds it. */
  source: string;
  /** Absent while the check is under way. */
  ending?: Ending;
}

export const useCheck = create<{ check?: Check }>(() => ({}));

let handle: RunHandle | undefined;

export async function checkDraft(): Promise<void> {
  const draft = runnableDraft();
  if (!draft) return;
  dismissCheck();
  const check: Check = { source: draft.source };
  useCheck.setState({ check });
  const attached = await attachedTo(draft.file).catch((error: unknown) => {
    warn('action', `Nothing was checked. ${storageProblem(error)}`);
    dismissCheck();
  });
  if (!attached || useCheck.getState().check !== check) return;
  const request = {
    ...attachedFiles(attached.attachments, attached.contents),
    source: check.source,
    overrides: draft.overrides,
    check: true,
    predictions: false,
    checkpoints: false,
  };
  handle = startRun(request, (events) => {
    const ending = events.find(isEnding);
    if (ending && useCheck.getState().check === check) useCheck.setState({ check: { ...check, ending } });
  });
}

/** Also ends a check that is under way. */
export function dismissCheck(): void {
  handle?.send('stop');
  useCheck.setState({ check: undefined });
}
