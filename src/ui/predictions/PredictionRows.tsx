import { Check, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Prediction } from '../../worker/protocol.ts';
import { percent } from '../wording.ts';

/** A table's examples. The prediction and the truth come first, since the cells may be too many to see at once. */
export function PredictionRows({ items }: { items: Prediction[] }): ReactNode {
  const names = items.find(({ fields }) => fields)!.fields!.map(([name]) => name);
  return (
    <div className="cells" tabIndex={0}>
      <table>
        <thead>
          <tr>
            <th>Prediction</th>
            <th>Truth</th>
            {names.map((name, at) => (
              <th key={at} title={name}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {items.map(({ predicted, truth, confidence, correct, fields = [] }, row) => (
            <tr key={row} data-correct={correct}>
              <td title={predicted}>
                {correct === true && <Check size={12} role="img" aria-label="Right" />}
                {correct === false && <X size={12} role="img" aria-label="Wrong" />}
                <b>{predicted}</b> {confidence !== undefined && <span className="truth">{percent(confidence, 0)}</span>}
              </td>
              <td title={truth}>{truth}</td>
              {fields.map(([, value], at) => (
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
