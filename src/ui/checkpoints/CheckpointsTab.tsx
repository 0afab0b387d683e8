import { GitFork, Pin } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { storageProblem } from '../../runs/database.ts';
import type { StoredCheckpoint } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { listCheckpoints } from '../../runs/library.ts';
import { checkpointBytes } from '../../runs/space.ts';
import { useEdits } from '../state/edits.ts';
import { warn } from '../state/notices.ts';
import { pinCheckpoint } from '../state/run-actions.ts';
import { bytes, count, moment } from '../wording.ts';
import { AboutRun } from './AboutRun.tsx';
import './checkpoints.css';

function useCheckpoints({ record: { id }, savedCheckpoints }: History): StoredCheckpoint[] {
  const [checkpoints, setCheckpoints] = useState<StoredCheckpoint[]>([]);
  useEffect(() => {
    if (savedCheckpoints.length === 0) return;
    let current = true;
    listCheckpoints(id).then(
      (all) => current && setCheckpoints(all.reverse()),
      (error: unknown) => warn('action', `The checkpoints could not be read. ${storageProblem(error)}`),
    );
    return () => {
      current = false;
    };
  }, [id, savedCheckpoints]);
  return checkpoints;
}

function CheckpointTable({ history }: { history: History }): ReactNode {
  const { record } = history;
  const checkpoints = useCheckpoints(history);
  const forkStep = useEdits(({ forkPoint }) => (forkPoint?.id === record.id ? forkPoint.step : undefined));
  if (history.savedCheckpoints.length === 0) return <p className="hint">No checkpoint of this run is stored.</p>;
  // An older checkpoint keeps the label that it once earned, but `best` means the newest with it.
  const holder = (label: string): number | undefined => checkpoints.find(({ labels }) => labels?.includes(label))?.step;
  return (
    <table aria-label="Checkpoints">
      <thead>
        <tr>
          <th>Step</th>
          <th>Saved</th>
          <th>Size</th>
          <th colSpan={2}>Labels</th>
        </tr>
      </thead>
      <tbody>
        {checkpoints.map((checkpoint) => {
          const { step, savedAt, labels = [] } = checkpoint;
          const pinned = record.pinned?.includes(step) === true;
          return (
            <tr key={step} aria-current={step === forkStep}>
              <th scope="row">{count(step)}</th>
              <td>{moment(savedAt)}</td>
              <td>{bytes(checkpointBytes(checkpoint))}</td>
              <td className="labels">
                {labels.map((label) => holder(label) === step && <span key={label}>{label}</span>)}
              </td>
              <td>
                <button
                  className="text-button"
                  aria-label={`Pin step ${step}`}
                  aria-pressed={pinned}
                  title="A pinned checkpoint is never dropped"
                  onClick={() => void pinCheckpoint(record, step, !pinned)}
                >
                  <Pin size={13} fill={pinned ? 'currentColor' : 'none'} />
                  {pinned ? 'Pinned' : 'Pin'}
                </button>
                <button
                  className="text-button"
                  aria-label={`Fork from step ${step}`}
                  title="Start a new run from here, with an edit or without"
                  onClick={() => useEdits.setState({ forkPoint: { id: record.id, step }, outcome: undefined })}
                >
                  <GitFork size={13} />
                  Fork…
                </button>
              </td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

export default function CheckpointsTab({ history }: { history?: History }): ReactNode {
  if (!history || history.record.step === 0) {
    return (
      <p className="placeholder">Press Run, and its checkpoints appear here. Pin one to keep it, or fork from it.</p>
    );
  }
  return (
    <div key={history.record.id} className="checkpoints">
      <AboutRun record={history.record} />
      <div className="card">
        <CheckpointTable history={history} />
      </div>
    </div>
  );
}
