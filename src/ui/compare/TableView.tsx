import type { ReactNode } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import { useStatus } from '../state/status.ts';
import { count, counted } from '../wording.ts';
import type { Entrant } from './choice.ts';
import { differencesOf } from './differences.ts';
import { finalsOf } from './finals.ts';
import { RunLabel } from './RunLabel.tsx';

function Status({ record }: { record: RunRecord }): ReactNode {
  const { parent, edits = [] } = record;
  const past = [parent && `forked at ${count(parent.step)}`, edits.length > 0 && counted(edits.length, 'edit')];
  return [useStatus(record).word, ...past].filter(Boolean).join(', ');
}

export function TableView({ entrants }: { entrants: Entrant[] }): ReactNode {
  const histories = entrants.map(({ history }) => history);
  const records = histories.map(({ record }) => record);
  const differences = differencesOf(records);

  const row = (name: string, cells: ReactNode[], key: string | number = name): ReactNode => (
    <tr key={key}>
      <th scope="row" title={name}>
        {name}
      </th>
      {cells.map((cell, index) => (
        <td key={records[index].id}>{cell}</td>
      ))}
    </tr>
  );
  const heading = (text: string): ReactNode => (
    <tr className="section">
      <th scope="rowgroup" colSpan={entrants.length + 1}>
        <span>{text}</span>
      </th>
    </tr>
  );

  return (
    <div className="compare-table" tabIndex={0}>
      <table aria-label="Final metrics and differing settings">
        <thead>
          <tr>
            <td />
            {entrants.map((entrant) => (
              <th key={entrant.letter} scope="col">
                <RunLabel {...entrant} />
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {row(
            'Status',
            records.map((record) => <Status record={record} />),
          )}
          {records.some(({ note }) => note) &&
            row(
              'Note',
              records.map(({ note }) => <p title={note}>{note}</p>),
            )}
        </tbody>
        {entrants.length > 1 && (
          <tbody>
            {heading(differences.length > 0 ? 'Settings that differ' : 'The settings and the code are the same')}
            {differences.map(({ name, values }) => row(name, values))}
          </tbody>
        )}
        <tbody>
          {heading('Final metrics')}
          {finalsOf(histories).map(({ name, cells }, index) =>
            row(
              name,
              cells.map((cell) =>
                cell?.best ? (
                  <b>
                    {cell.text} <small>best</small>
                  </b>
                ) : (
                  (cell?.text ?? '–')
                ),
              ),
              index,
            ),
          )}
        </tbody>
      </table>
    </div>
  );
}
