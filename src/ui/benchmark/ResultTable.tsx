import type { ReactNode } from 'react';
import type { Table } from '../../benchmark/figures.ts';

export function ResultTable({ title, headings, rows, note }: Table): ReactNode {
  return (
    <section className="sheet">
      <h2>{title}</h2>
      <table aria-label={title}>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading}>{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, row) => (
            <tr key={row}>
              {headings.map((heading, column) => (
                <td key={heading} data-word={/^(yes|no|failed)$/.exec(cells[column])?.[0]}>
                  {cells[column]}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {note && <p>{note}</p>}
    </section>
  );
}
