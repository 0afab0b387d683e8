import type { ReactNode } from 'react';
import type { Prediction } from '../worker/protocol.ts';

interface Props<Example> {
  examples: Example[];
  label?: string;
  className?: string;
  /** The columns that stand before the example's own, since those may be too many to see at once. */
  headings: string[];
  cellsOf(example: Example): ReactNode;
  isWrong(example: Example): boolean;
}

/** Examples that are the rows of a table. */
export function ExampleTable<Example extends Pick<Prediction, 'fields'>>(props: Props<Example>): ReactNode {
  const { examples, label, className = '', headings, cellsOf, isWrong } = props;
  const names = examples.find(({ fields }) => fields)?.fields?.map(([name]) => name) ?? [];
  return (
    <div className={`cells ${className}`} tabIndex={0}>
      <table aria-label={label}>
        <thead>
          <tr>
            {[...headings, ...names].map((name, at) => (
              <th key={at} title={name}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {examples.map((example, row) => (
            <tr key={row} data-faulty={isWrong(example)}>
              {cellsOf(example)}
              {example.fields?.map(([, value], at) => (
                <td key={at} title={value}>
                  {value}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
