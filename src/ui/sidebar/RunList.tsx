import { useEffect, useState, type ReactNode } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import { runDrawn } from '../arrival.ts';
import { useRuns } from '../state/runs.ts';
import { useSiteBytes } from '../state/space.ts';
import { bytes, count, runName } from '../wording.ts';
import { NameDialog } from './NameDialog.tsx';
import { RunItem } from './RunItem.tsx';
import './runs.css';
import './sidebar.css';

/** A shorter list needs no search. */
const SEARCH_FROM = 7;

/** More than fit on a screen. The rest wait until the open run has been drawn. */
const FIRST_ROWS = 24;

function matches(record: RunRecord, search: string): boolean {
  const text = `${runName(record)} ${record.file} #${record.number} ${record.note ?? ''}`.toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

export function RunList(): ReactNode {
  const records = useRuns((runs) => runs.records);
  const openId = useRuns((runs) => runs.open?.record.id);
  const size = useSiteBytes();
  const [search, setSearch] = useState('');
  const [naming, setNaming] = useState<RunRecord>();
  const [rows, setRows] = useState(FIRST_ROWS);
  useEffect(() => void runDrawn.then(() => setRows(Infinity)), []);
  const found = search ? records.filter((record) => matches(record, search)) : records;
  return (
    <section className="runs" aria-label="Runs">
      <h2 className="pane-heading">
        Runs
        {records.length > 0 && size !== undefined && (
          <small title="The space that the studio uses in this browser">{bytes(size)} in all</small>
        )}
      </h2>
      {(records.length >= SEARCH_FROM || search) && (
        <input
          type="search"
          aria-label="Search names and notes"
          placeholder={`Search ${count(records.length)} runs`}
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
      )}
      {found.length === 0 && (
        <p className="hint">
          {search ? 'No name or note has these words.' : 'None yet. Runs stay in this browser, with their checkpoints.'}
        </p>
      )}
      <ul>
        {found.slice(0, rows).map((record) => (
          <RunItem key={record.id} record={record} open={record.id === openId} onRename={setNaming} />
        ))}
      </ul>
      {naming && <NameDialog record={naming} onClose={() => setNaming(undefined)} />}
    </section>
  );
}
