import type { ReactNode } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import { openRun, useRuns } from '../state/runs.ts';
import { useRunBytes } from '../state/space.ts';
import { bytes, count, counted, moment, runName } from '../wording.ts';

function Parent({ id, name, step }: NonNullable<RunRecord['parent']>): ReactNode {
  const parent = useRuns(({ records }) => records.find((record) => record.id === id));
  return (
    <>
      {parent ? (
        <button className="link" onClick={() => void openRun(id)}>
          {runName(parent)}
        </button>
      ) : (
        `${name} (not in this browser)`
      )}
      , at step {count(step)}
    </>
  );
}

export function AboutRun({ record }: { record: RunRecord }): ReactNode {
  const { note, createdAt, file, parent, data, summary } = record;
  const size = useRunBytes(record);
  const facts: Record<string, ReactNode> = {
    Note: note,
    Started: `${moment(createdAt)}, from ${file}.ts`,
    'Fork of': parent && <Parent {...parent} />,
    Data: data && (
      <>
        {counted(data.examples, 'example')} <code title="SHA-256 of the values">{data.sha256}</code>
      </>
    ),
    Weights: summary && <code title="weightsSha256">{summary.weightsSha256}</code>,
    Space: size !== undefined && bytes(size),
  };
  return (
    <dl className="card about-run" aria-label="About the run">
      {Object.entries(facts).map(
        ([name, fact]) =>
          fact && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{fact}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
