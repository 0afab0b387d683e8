import { useMemo, type ReactNode } from 'react';
import type { DataSummary } from '../../ingest/summary.ts';
import { count, percent } from '../wording.ts';
import { useSearchedPages } from '../pages.tsx';

/** The classes, largest first. A character is quoted, so that a space shows, and has no count, since examples overlap. */
export function Balance({ summary: { classes, balance, task } }: { summary: DataSummary }): ReactNode {
  const text = task === 'text';
  const all = useMemo(
    () =>
      balance
        .map(([train, held], at) => ({ at, name: text ? JSON.stringify(classes[at]) : classes[at], train, held }))
        .sort((a, b) => b.train + b.held - a.train - a.held),
    [balance, classes, text],
  );
  const { shown, pager } = useSearchedPages(all, 12, text ? 'characters' : 'classes');
  const most = Math.max(1, all[0].train + all[0].held);
  const total = all.reduce((sum, { train, held }) => sum + train + held, 0);
  return (
    <section className="card" aria-label="Class balance">
      <header>
        <h3>{text ? 'Characters' : 'Class balance'}</h3>
        {pager}
      </header>
      <div className="cells data-balance">
        <table>
          <thead>
            <tr>
              <th>{text ? 'Character' : 'Class'}</th>
              {!text && <th>Training</th>}
              {!text && <th>Validation</th>}
              <th colSpan={2}>Share</th>
            </tr>
          </thead>
          <tbody>
            {shown.map(({ at, name, train, held }) => (
              <tr key={at}>
                <td title={name}>{name}</td>
                {!text && <td>{count(train)}</td>}
                {!text && <td>{count(held)}</td>}
                <td>{percent((train + held) / total)}</td>
                <td aria-hidden>
                  <i style={{ width: percent(train / most) }} />
                  <i style={{ width: percent(held / most) }} />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}
