import { useEffect, useState, type ReactNode } from 'react';
import { unpackData } from '../../ingest/packed.ts';
import type { ColumnReport } from '../../ingest/prepared.ts';
import type { DataSummary } from '../../ingest/summary.ts';
import { storageProblem } from '../../runs/database.ts';
import { attachedFiles } from '../../runs/files.ts';
import type { FileReference } from '../../runs/format.ts';
import { contentsOf } from '../state/attachments.ts';
import { Thumbnail } from '../Thumbnail.tsx';
import { usePages } from '../pages.tsx';
import { samplesOf, type Samples } from './samples.ts';

/** A cell may hold a whole document. */
const MOST_CHARACTERS = 300;

function Rows({
  heads,
  rows,
}: {
  heads: (Pick<ColumnReport, 'name'> & Partial<ColumnReport>)[];
  rows: string[][];
}): ReactNode {
  return (
    <div className="cells data-rows" tabIndex={0}>
      <table>
        <thead>
          <tr>
            {heads.map(({ name, role }, at) => (
              <th key={at} title={name} data-role={role}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, at) => (
                <td key={at} title={cell.slice(0, MOST_CHARACTERS)} data-role={heads[at].role}>
                  {cell.slice(0, MOST_CHARACTERS)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Shown({ samples }: { samples: Samples }): ReactNode {
  switch (samples.kind) {
    case 'rows':
      return <Rows heads={samples.names.map((name) => ({ name }))} rows={samples.rows} />;
    case 'text':
      return (
        <div className="data-text" tabIndex={0}>
          {samples.examples.map((text, at) => (
            <pre key={at}>{text}</pre>
          ))}
        </div>
      );
    case 'pictures':
      return (
        <ul className="data-pictures">
          {samples.pictures.map(({ picture, label }, at) => (
            <li key={at}>
              <Thumbnail picture={picture} label={label} />
              <span aria-hidden>{label}</span>
            </li>
          ))}
        </ul>
      );
  }
}

/** Examples as the model gets them. */
function Decoded({ data }: { data: FileReference[] }): ReactNode {
  const [shown, show] = useState<Samples | string>('Loading…');
  useEffect(() => {
    let wanted = true;
    void contentsOf({ data })
      .then((contents) => samplesOf(unpackData(attachedFiles({ data }, contents).data!)))
      .catch(storageProblem)
      .then((samples) => wanted && show(samples));
    return () => void (wanted = false);
  }, [data]);
  return typeof shown === 'string' ? <p className="hint">{shown}</p> : <Shown samples={shown} />;
}

export function Preview({
  data,
  summary: { preview, columns },
}: {
  data: FileReference[];
  summary: DataSummary;
}): ReactNode {
  const { shown, pager } = usePages([...columns.keys()], 25, 'columns');
  return (
    <section className="card" aria-label="Preview">
      <header>
        <h3>{preview ? 'First rows' : 'Training examples'}</h3>
        {pager}
      </header>
      {preview ? (
        <Rows
          heads={shown.map((at) => columns[at])}
          rows={preview.map((cells) => shown.map((at) => cells[at] ?? ''))}
        />
      ) : (
        <Decoded data={data} />
      )}
    </section>
  );
}
