import { Copy, GitFork, Pencil, ShieldAlert, StickyNote, Trash2 } from 'lucide-react';
import { memo, useEffect, useRef, useState, type ReactNode } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import { runDrawn } from '../arrival.ts';
import { Confirm } from '../Confirm.tsx';
import { duplicate, removeRun } from '../state/run-actions.ts';
import { openRun } from '../state/runs.ts';
import { useRunBytes } from '../state/space.ts';
import { useStatus } from '../state/status.ts';
import { bytes, counted, measure, moment, percent, runName } from '../wording.ts';

interface Props {
  record: RunRecord;
  open: boolean;
  onRename(record: RunRecord): void;
}

function Size({ record }: Pick<Props, 'record'>): ReactNode {
  const size = useRunBytes(record);
  return size !== undefined && <span className="run-size">{bytes(size)}</span>;
}

function Actions({ record, busy, onRename }: Omit<Props, 'open'> & { busy: boolean }): ReactNode {
  const name = runName(record);
  return (
    <div className="run-actions">
      <button
        className="icon-button"
        aria-label={`Rename ${name}`}
        title="Name and note"
        onClick={() => onRename(record)}
      >
        <Pencil size={13} />
      </button>
      <button
        className="icon-button"
        aria-label={`Duplicate ${name}`}
        title="Duplicate"
        onClick={() => void duplicate(record)}
      >
        <Copy size={13} />
      </button>
      {!busy && (
        <Confirm
          title={`Delete ${name}?`}
          consequence="Its charts, its checkpoints and its copy of the code go for good. Its forks and the code in the editor stay."
          action="Delete"
          onConfirm={() => void removeRun(record)}
        >
          <button className="icon-button" aria-label={`Delete ${name}`} title="Delete">
            <Trash2 size={13} />
          </button>
        </Confirm>
      )}
    </div>
  );
}

export const RunItem = memo(function RunItem({ record, open, onRename }: Props): ReactNode {
  const { status, word, busy } = useStatus(record);
  const { validation, parent, note } = record;
  const item = useRef<HTMLLIElement>(null);
  // Of hundreds of runs, only those that come into view are weighed and get their buttons and their date.
  const [seen, setSeen] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver((all) => all.some((each) => each.isIntersecting) && setSeen(true));
    const element = item.current!;
    void runDrawn.then(() => element.isConnected && observer.observe(element));
    return () => observer.disconnect();
  }, []);
  useEffect(() => {
    if (!open) return;
    // `scrollIntoView` would scroll the page too, where the panes are stacked.
    const list = item.current!.parentElement!;
    const [own, all] = [item.current!, list].map((each) => each.getBoundingClientRect());
    list.scrollTop += Math.min(0, own.top - all.top) + Math.max(0, own.bottom - all.bottom);
  }, [open]);

  const about = [
    seen && `${runName(record)}, started ${moment(record.createdAt)}`,
    parent && `Forked from ${parent.name} at step ${parent.step}`,
    note,
  ];
  return (
    <li ref={item} className="run" data-status={status}>
      <button
        className="run-choice"
        aria-current={open}
        title={about.filter(Boolean).join('\n')}
        onClick={() => void openRun(record.id)}
      >
        <span className="run-name">
          <span>{record.name ?? record.file}</span> {record.name === undefined && `#${record.number}`}
          {parent && <GitFork size={11} role="img" aria-label="A fork" />}
          {note && <StickyNote size={11} role="img" aria-label="Has a note" />}
          {record.untrusted && <ShieldAlert size={11} role="img" aria-label="Not trusted yet" />}
        </span>
        {validation && (
          <span className="run-score" title={`Validation ${validation.accuracy === null ? 'loss' : 'accuracy'}`}>
            {validation.accuracy === null ? measure(validation.loss, 3) : percent(validation.accuracy)}
          </span>
        )}
        <span className="run-foot">
          <span className="run-facts">
            {word} · {counted(record.step, 'step')}
          </span>{' '}
          {seen && <Size record={record} />}
        </span>
      </button>
      {seen && <Actions record={record} busy={busy} onRename={onRename} />}
    </li>
  );
});
