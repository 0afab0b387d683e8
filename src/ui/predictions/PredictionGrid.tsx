import { Check, X } from 'lucide-react';
import { memo, type CSSProperties, type ReactNode } from 'react';
import type { Grid } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import type { Prediction } from '../../worker/protocol.ts';
import { Thumbnail } from '../Thumbnail.tsx';
import { count, percent } from '../wording.ts';
import { PredictionRows } from './PredictionRows.tsx';
import './predictions.css';
import { useTimeline, type Timeline } from './timeline.ts';

const EMPTY_CELLS = 25;

const areRows = (items: Prediction[]): boolean => items.some(({ fields }) => fields);

function Cell({ example, image, text, predictedImage, predicted, truth, confidence, correct }: Prediction): ReactNode {
  const sure = confidence === undefined ? '' : ` (${percent(confidence, 0)})`;
  const facts = [text, predicted && `predicted ${predicted}${sure}`, truth && `truth ${truth}`].filter(Boolean);
  return (
    <li
      className="prediction"
      data-correct={correct}
      title={[`Example ${example}`, facts.join(', ')].filter(Boolean).join(': ')}
    >
      <div className="prediction-top">
        {image && <Thumbnail picture={image} label={`Example ${example}`} />}
        {text && <span className="prompt">{text}</span>}
        {predictedImage && <Thumbnail picture={predictedImage} label={`Prediction for example ${example}`} />}
        {!image && !text && !predictedImage && <span className="example">#{example}</span>}
        <div className="verdict">
          {correct === true && <Check role="img" aria-label="Right" />}
          {correct === false && <X role="img" aria-label="Wrong" />}
          {confidence !== undefined && <span>{percent(confidence, 0)}</span>}
        </div>
      </div>
      {(predicted || (truth && !predictedImage)) && <div className="predicted">{predicted || '\u00a0'}</div>}
      {truth && <div className="truth">{truth}</div>}
    </li>
  );
}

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

/** Five columns hold 25 examples. A prompt, or two pictures, want wider cells. */
function shapeOf(items: Prediction[]): CSSProperties {
  const wide = items.some(({ text, image, predictedImage }) => text || (image && predictedImage));
  const columns = Math.max(1, Math[wide ? 'round' : 'ceil'](Math.sqrt(items.length / (wide ? 1.6 : 1))));
  return { '--columns': columns, '--rows': Math.max(1, Math.ceil(items.length / columns)) } as CSSProperties;
}

const Cells = memo(function Cells({ items }: Pick<Grid, 'items'>): ReactNode {
  if (areRows(items)) return <PredictionRows items={items} />;
  return (
    <ul style={shapeOf(items)}>
      {items.map((item, index) => (
        <Cell key={index} {...item} />
      ))}
    </ul>
  );
});

function Slider({ steps, index, following, moveTo }: Timeline): ReactNode {
  return (
    <div className="grid-slider">
      <input
        type="range"
        aria-label="Step of the predictions"
        aria-valuetext={`step ${count(steps[index])}${following ? ', the newest' : ''}`}
        min={steps.length > 1 ? 0 : -1}
        max={steps.length - 1}
        value={index}
        disabled={steps.length < 2}
        onChange={({ target }) => moveTo(target.valueAsNumber)}
      />
      <span aria-hidden>{following ? 'newest' : `${index + 1} of ${steps.length}`}</span>
    </div>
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
      {grid && <Slider {...timeline} />}
      <Key {...grid} />
    </figure>
  );
}
