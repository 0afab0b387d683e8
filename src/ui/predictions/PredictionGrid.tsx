import type { ReactNode } from 'react';
import type { Grid } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { StepSlider } from '../StepSlider.tsx';
import { count } from '../wording.ts';
import { areRows, Cells } from './Cells.tsx';
import { useTimeline } from './timeline.ts';

const EMPTY_CELLS = 25;

function Key({ items = [], split }: Partial<Grid>): ReactNode {
  const paired = items.some(({ image, predictedImage }) => image && predictedImage);
  const truthless = items.length > 0 && items.every(({ truth }) => !truth);
  if (areRows(items)) return <p className="key">{split === 'train' ? 'Training' : 'Validation'} examples</p>;
  return (
    <p className="key">
      {split === 'train' ? 'Training' : 'Validation'} examples: {paired && 'input beside '}
      <b>prediction</b>
      {!paired && !truthless && ' above truth'}
    </p>
  );
}

export function PredictionGrid({ history }: { history?: History }): ReactNode {
  const timeline = useTimeline(history);
  const { grid } = timeline;
  const judged = grid?.items.filter(({ correct }) => correct !== undefined) ?? [];
  const right = judged.filter(({ correct }) => correct).length;
  return (
    <figure className="card predictions" aria-label="Sample predictions">
      <figcaption>
        <h3>Predictions</h3>
        {grid && (
          <span className="reading">
            {judged.length > 0 && <b>{`${right}/${judged.length} right`}</b>} at step {count(grid.step)}
          </span>
        )}
      </figcaption>
      {grid ? (
        <Cells items={grid.items} />
      ) : (
        <ul aria-hidden>
          {Array.from({ length: EMPTY_CELLS }, (_, index) => (
            <li key={index} className="prediction" />
          ))}
        </ul>
      )}
      {grid && <StepSlider label="Step of the predictions" {...timeline} />}
      <Key {...grid} />
    </figure>
  );
}
