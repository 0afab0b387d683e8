// How the user's files were read, and the choices that read them otherwise.
import { FolderInput } from 'lucide-react';
import type { ReactNode } from 'react';
import { Chooser } from '../drop/Chooser.tsx';
import { takeFiles } from '../drop/take.ts';
import { dataOf, useAttachments } from '../state/attachments.ts';
import { useSummary } from '../state/data-summary.ts';
import { cancelReading, useData } from '../state/data.ts';
import { useDrafts } from '../state/drafts.ts';
import './data.css';
import { Refused } from './Refused.tsx';
import { Report } from './Report.tsx';

const KINDS = [
  ['A table', 'CSV, TSV, Excel, JSON, JSON Lines or Parquet'],
  ['Images', 'a folder or a zip, with a folder for each class'],
  ['Arrays', '.npy, .npz or IDX'],
  ['A text', 'any plain file, for the transformer'],
];

function Empty(): ReactNode {
  return (
    <div className="data-empty">
      <FolderInput size={28} />
      <h3>Drop a file or a folder anywhere on the page</h3>
      <dl>
        {KINDS.map(([kind, forms]) => (
          <div key={kind}>
            <dt>{kind}</dt>
            <dd>{forms}</dd>
          </div>
        ))}
      </dl>
      <div className="data-row">
        <Chooser label="Choose files" onChoose={takeFiles} />
        <Chooser label="Choose a folder" folder onChoose={takeFiles} />
      </div>
      <p className="hint">Your data never leaves this machine. With none, each recipe trains on its own.</p>
    </div>
  );
}

function Progress(): ReactNode {
  const reading = useData((state) => state.reading);
  if (!reading) return null;
  return (
    <section className="card data-progress" aria-label="Reading" data-again={reading.again}>
      <p>
        <b>{reading.name}</b> <span className="hint">{reading.doing}…</span>
      </p>
      <progress value={reading.share || undefined} aria-label="Share that is read" />
      <button className="button" onClick={cancelReading}>
        Cancel
      </button>
    </section>
  );
}

export default function DataTab(): ReactNode {
  const file = useDrafts((state) => state.file);
  const data = useAttachments((state) => dataOf(state, file));
  const summary = useSummary(data);
  const refusal = useData((state) => state.refusal);
  const replacing = useData(({ reading }) => reading?.again === false);
  return (
    <div className="data-tab">
      <Progress />
      {refusal && <Refused refusal={refusal} earlier={summary?.name} />}
      {!replacing && data && summary && <Report key={summary.name} data={data} summary={summary} />}
      {!replacing && !data && <Empty />}
    </div>
  );
}
