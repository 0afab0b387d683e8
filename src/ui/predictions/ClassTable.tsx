import type { ReactNode } from 'react';
import { useSearchedPages } from '../pages.tsx';
import { count, percent } from '../wording.ts';
import type { ClassScore } from './scores.ts';

const share = (value: number): string => (Number.isNaN(value) ? '–' : percent(value));

export function ClassTable({ scores }: { scores: ClassScore[] }): ReactNode {
  const { shown, pager } = useSearchedPages(scores, 20, 'classes');
  return (
    <figure className="card class-scores" aria-label="Precision and recall">
      <figcaption>
        <h3>Precision and recall</h3>
        {pager}
      </figcaption>
      <div className="cells figures" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <th>Class</th>
              <th title="Of the examples that the model takes for this class, those that are">Precision</th>
              <th title="Of the examples of this class, those that the model finds">Recall</th>
              <th>F1</th>
              <th>Examples</th>
            </tr>
          </thead>
          <tbody>
            {shown.map(({ label, name, precision, recall, f1, examples }) => (
              <tr key={label}>
                <th scope="row" title={name}>
                  {name}
                </th>
                <td>{share(precision)}</td>
                <td>{share(recall)}</td>
                <td>{share(f1)}</td>
                <td>{count(examples)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </figure>
  );
}
