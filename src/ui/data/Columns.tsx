import type { ReactNode } from 'react';
import type { ColumnReport, ColumnType } from '../../ingest/prepared.ts';
import { count, counted } from '../wording.ts';
import { asLabel } from './Choices.tsx';
import type { Choosing } from './fields.tsx';
import { useSearchedPages } from '../pages.tsx';

const USES = { number: 'number', category: 'category', date: 'date', skip: 'leave out', label: 'the label' };

export function Columns({
  columns,
  fixed,
  options,
  choose,
}: { columns: ColumnReport[]; fixed: boolean } & Choosing): ReactNode {
  const { shown, pager } = useSearchedPages(columns, 25, 'columns');
  const chosen = new Map(Object.entries(options.columns ?? {}));

  function assign(name: string, use: string): void {
    if (use === 'label') choose(asLabel(name, options));
    else choose({ columns: { ...options.columns, [name]: use as ColumnType | 'skip' } });
  }

  return (
    <section className="card" aria-label="Columns">
      <header>
        <h3>Columns</h3>
        {pager}
      </header>
      <div className="cells data-columns">
        <table>
          <thead>
            <tr>
              <th>Name</th>
              <th>Read as</th>
              <th>Missing</th>
              <th>Notes</th>
            </tr>
          </thead>
          <tbody>
            {shown.map(({ name, type, role, missing, distinct, note }) => (
              <tr key={name} data-role={role}>
                <td title={name}>{name}</td>
                <td>
                  {role === 'label' ? (
                    <b>the label ({type})</b>
                  ) : (
                    <select
                      aria-label={`Type of ${name}`}
                      disabled={fixed}
                      value={chosen.get(name) ?? (role === 'left out' ? 'skip' : type)}
                      onChange={({ target }) => assign(name, target.value)}
                    >
                      {Object.entries(USES).map(([use, words]) => (
                        <option key={use} value={use}>
                          {words}
                        </option>
                      ))}
                    </select>
                  )}
                </td>
                <td>{missing > 0 && count(missing)}</td>
                <td>{[distinct !== undefined && counted(distinct, 'value'), note].filter(Boolean).join(' · ')}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}
