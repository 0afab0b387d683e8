import { useMemo, useState, type CSSProperties, type KeyboardEvent, type ReactNode } from 'react';
import type { Evaluation } from '../../worker/protocol.ts';
import { count, counted } from '../wording.ts';
import { confusionOf, mostConfused, type Cell, type ClassScore } from './scores.ts';

const MOST_CLASSES = 20;

const MOVES: Record<string, [rows: number, columns: number] | undefined> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

interface Props {
  evaluation: Evaluation;
  scores: ClassScore[];
  chosen?: Cell;
  onChoose(cell?: Cell): void;
}

/** It is one stop for Tab, and the arrow keys move among its cells. */
export function ConfusionMatrix({ evaluation, scores, chosen, onChoose }: Props): ReactNode {
  const classes = useMemo(() => mostConfused(scores, MOST_CLASSES), [scores]);
  const matrix = useMemo(
    () =>
      confusionOf(
        evaluation,
        classes.map(({ label }) => label),
      ),
    [evaluation, classes],
  );
  const [[stopRow, stopColumn], setStop] = useState([0, 0]);

  function move(event: KeyboardEvent<HTMLTableSectionElement>): void {
    const [rows, columns] = MOVES[event.key] ?? [];
    if (rows === undefined || columns === undefined) return;
    event.preventDefault();
    event.currentTarget.rows[stopRow + rows]?.querySelectorAll('button')[stopColumn + columns]?.focus();
  }

  return (
    <figure className="card confusion" aria-label="Confusion matrix">
      <figcaption>
        <h3>Confusion matrix</h3>
        <span className="reading">
          {classes.length < scores.length ? `the ${MOST_CLASSES} most confused classes` : 'A cell opens its examples'}
        </span>
      </figcaption>
      <div>
        <table>
          <thead>
            <tr>
              <td>
                predicted →<br />
                true ↓
              </td>
              {classes.map(({ label, name }) => (
                <th key={label} scope="col" title={name}>
                  <span>{name}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody onKeyDown={move}>
            {classes.map((truth, row) => (
              <tr key={truth.label}>
                <th scope="row" title={truth.name}>
                  {truth.name}
                </th>
                {classes.map((predicted, column) => {
                  const examples = matrix[row][column];
                  const pressed = chosen?.truth === truth.label && chosen.predicted === predicted.label;
                  const about = `${counted(examples, 'example')} of ${truth.name} predicted as ${predicted.name}`;
                  return (
                    <td key={predicted.label}>
                      <button
                        data-kind={examples === 0 ? 'empty' : row === column ? 'right' : 'wrong'}
                        style={{ '--share': Math.sqrt(examples / (truth.examples || 1)) } as CSSProperties}
                        title={about}
                        aria-label={about}
                        aria-pressed={pressed}
                        tabIndex={row === stopRow && column === stopColumn ? 0 : -1}
                        onFocus={() => setStop([row, column])}
                        onClick={() =>
                          onChoose(pressed ? undefined : { truth: truth.label, predicted: predicted.label })
                        }
                      >
                        {count(examples)}
                      </button>
                    </td>
                  );
                })}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </figure>
  );
}
