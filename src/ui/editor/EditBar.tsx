// Under the editor: what its code and settings can do for a run that exists.
import { GitFork, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { versionAt } from '../../runs/versions.ts';
import type { Edit } from '../../worker/client.ts';
import { dataOf, useAttachments } from '../state/attachments.ts';
import { copyToDraft, draftOverrides, draftSource, originalName, useDrafts } from '../state/drafts.ts';
import { applyDraft, differences, useEdits } from '../state/edits.ts';
import { hasCheckpoint, useRuns } from '../state/runs.ts';
import { fork, resumeWithDraft } from '../state/starts.ts';
import { useTraining, type Active } from '../state/training.ts';
import { count, runName } from '../wording.ts';

const EDITABLE: Active['phase'][] = ['compiling', 'training', 'validating', 'paused'];

/** An edit changes code and settings, and a person who has just dropped a file may expect more. */
function OwnData({ record }: { record: RunRecord }): ReactNode {
  const file = useDrafts((state) => state.file);
  const attached = useAttachments((state) => dataOf(state, file)?.[0].sha256);
  if (attached === record.attachments?.data?.[0]?.sha256) return null;
  return <span className="own-data">It keeps its own data. Only Run takes what is attached now.</span>;
}

function ForkBar({ history, step, draft }: { history: History; step: number; draft: Edit }): ReactNode {
  const { record } = history;
  const running = useTraining(({ active }) => active && runName(active.record));
  const version = versionAt(record, step);
  const changed = differences(version, draft);
  const edited = changed.length > 0;
  return (
    <section className="edit-bar fork-bar" aria-label="Fork">
      <p>
        <b>
          Fork {runName(record)} at step {count(step)}.
        </b>{' '}
        {edited
          ? `The editor differs in: ${changed.join(', ')}.`
          : 'Change the code or a setting to try something else.'}
        <OwnData record={record} />
        {running && ` This stops ${running}, which you can resume.`}
      </p>
      <button
        className="icon-button"
        aria-label="Cancel the fork"
        onClick={() => useEdits.setState({ forkPoint: undefined })}
      >
        <X size={15} />
      </button>
      <div>
        <button
          className="button primary"
          aria-disabled={!edited}
          onClick={() => edited && void fork(record, step, true)}
        >
          <GitFork size={13} />
          Fork with the edit
        </button>
        <button className="button" onClick={() => void fork(record, step, false)}>
          Fork unchanged
        </button>
        {edited && (
          <button
            className="text-button"
            title="Open the code and settings of that step as a new file"
            onClick={() => copyToDraft(history, version)}
          >
            Start from its code
          </button>
        )}
      </div>
    </section>
  );
}

export function EditBar({ draftHidden }: { draftHidden: boolean }): ReactNode {
  const drafts = useDrafts();
  const { open, elsewhere } = useRuns();
  const active = useTraining((state) => state.active);
  const forkPoint = useEdits((state) => state.forkPoint);
  const draft = { source: draftSource(drafts), overrides: draftOverrides(drafts) };
  if (open && forkPoint?.id === open.record.id) return <ForkBar history={open} step={forkPoint.step} draft={draft} />;

  // A run at rest is not offered the code of some other recipe.
  const related = open && originalName(open.record.file) === originalName(drafts.file);
  const record = active?.record ?? (related && hasCheckpoint(open) && !elsewhere.has(open.record.id) && open.record);
  const changed = record ? differences(record, draft) : [];
  if (!record || changed.length === 0 || draftHidden) return null;
  const ready = !active || EDITABLE.includes(active.phase);
  return (
    <section className="edit-bar" aria-label="Edit">
      <p>
        Differs from {runName(record)} in: <b>{changed.join(', ')}</b>
        <OwnData record={record} />
      </p>
      <button
        className={active ? 'button primary' : 'button'}
        title="Train on with the editor’s code and settings, and keep the weights"
        aria-disabled={!ready}
        onClick={() => ready && (active ? void applyDraft() : resumeWithDraft(record))}
      >
        {active ? 'Apply' : 'Apply and resume'}
      </button>
    </section>
  );
}
