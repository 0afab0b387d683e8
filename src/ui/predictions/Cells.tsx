// Examples with what the model makes of them: as a grid of cells, or as the rows of a table.
import { Check, X } from 'lucide-react';
import { memo, type CSSProperties, type ReactNode } from 'react';
import type { Prediction } from '../../worker/protocol.ts';
import { ExampleTable } from '../ExampleTable.tsx';
import { Thumbnail } from '../Thumbnail.tsx';
import { percent } from '../wording.ts';
import './predictions.css';

export const areRows = (items: Prediction[]): boolean => items.some(({ fields }) => fields);

function Verdict({ correct }: Pick<Prediction, 'correct'>): ReactNode {
  if (correct === undefined) return null;
  return correct ? <Check size={12} role="img" aria-label="Right" /> : <X size={12} role="img" aria-label="Wrong" />;
}

const verdictCells = ({ predicted, truth, confidence, correct }: Prediction): ReactNode => (
  <>
    <td title={predicted}>
      <Verdict correct={correct} />
      <b>{predicted}</b> {confidence !== undefined && <span className="truth">{percent(confidence, 0)}</span>}
    </td>
    <td title={truth}>{truth}</td>
  </>
);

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
          <Verdict correct={correct} />
          {confidence !== undefined && <span>{percent(confidence, 0)}</span>}
        </div>
      </div>
      {(predicted || (truth && !predictedImage)) && <div className="predicted">{predicted || '\u00a0'}</div>}
      {truth && <div className="truth">{truth}</div>}
    </li>
  );
}

/** Five columns hold 25 examples. A prompt, or two pictures, want wider cells. */
function shapeOf(items: Prediction[], fixed?: number): CSSProperties {
  const wide = items.some(({ text, image, predictedImage }) => text || (image && predictedImage));
  const columns = fixed ?? Math.max(1, Math[wide ? 'round' : 'ceil'](Math.sqrt(items.length / (wide ? 1.6 : 1))));
  return { '--columns': columns, '--rows': Math.max(1, Math.ceil(items.length / columns)) } as CSSProperties;
}

export const Cells = memo(function Cells({ items, columns }: { items: Prediction[]; columns?: number }): ReactNode {
  if (areRows(items))
    return (
      <ExampleTable
        examples={items}
        headings={['Prediction', 'Truth']}
        cellsOf={verdictCells}
        isWrong={({ correct }) => correct === false}
      />
    );
  return (
    <ul style={shapeOf(items, columns)}>
      {items.map((item, index) => (
        <Cell key={index} {...item} />
      ))}
    </ul>
  );
});
