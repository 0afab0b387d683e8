import type { ReactNode } from 'react';
import type { ModelSummary } from '../../worker/protocol.ts';
import { usePages } from '../pages.tsx';
import { showLine } from '../state/pointing.ts';
import { count } from '../wording.ts';

const shapeText = (shape: (number | null)[]): string => shape.map((length) => length ?? 'N').join(' × ') || 'scalar';

const figure = (value: number): string => (value > 0 ? count(Math.round(value)) : '');

export function LayerList({ summary, source }: { summary: ModelSummary; source: string }): ReactNode {
  const { inputs, layers, otherFlops } = summary;
  const { shown, pager } = usePages(layers, 100, 'layers');
  const total = (of: 'parameters' | 'frozen' | 'flops'): number => layers.reduce((sum, layer) => sum + layer[of], 0);
  return (
    <>
      <div className="cells figures" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <th>Layer</th>
              <th>Output</th>
              <th>Parameters</th>
              <th title="Of matrix products and convolutions, forward, for one example. A multiply and an add count as two.">
                FLOPs
              </th>
            </tr>
          </thead>
          <tbody>
            <tr>
              <th scope="row">input</th>
              <td>{inputs.map(shapeText).join(', ')}</td>
              <td />
              <td />
            </tr>
            {shown.map(({ name, kind, shape, calls, parameters, frozen, flops, line }) => (
              <tr key={name}>
                <th scope="row" title={name}>
                  {line ? (
                    <button className="link" title={`Go to line ${line}`} onClick={() => showLine(source, line, true)}>
                      {name}
                    </button>
                  ) : (
                    name
                  )}{' '}
                  <small>
                    {[!name.includes(kind) && kind, calls > 1 && `${count(calls)} calls`].filter(Boolean).join(', ')}
                  </small>
                </th>
                <td>{shapeText(shape)}</td>
                <td title={frozen > 0 ? `${count(frozen)} of them are not trained` : undefined}>
                  {figure(parameters)}
                </td>
                <td>{figure(flops)}</td>
              </tr>
            ))}
            {otherFlops > 0 && (
              <tr>
                <th scope="row">outside the layers</th>
                <td />
                <td />
                <td>{figure(otherFlops)}</td>
              </tr>
            )}
          </tbody>
          <tfoot>
            <tr>
              <th scope="row">Total</th>
              <td>{total('frozen') > 0 && <small>{count(total('frozen'))} parameters are not trained</small>}</td>
              <td>{figure(total('parameters'))}</td>
              <td>{figure(total('flops') + otherFlops)}</td>
            </tr>
          </tfoot>
        </table>
      </div>
      {pager}
    </>
  );
}
