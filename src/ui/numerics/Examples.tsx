import type { ReactNode } from 'react';
import type { ExampleView } from '../../worker/protocol.ts';
import { Thumbnail } from '../Thumbnail.tsx';
import { measure } from '../wording.ts';

interface Props {
  views: ExampleView[];
  label: string;
}

const isFaulty = ({ loss = 0 }: ExampleView): boolean => !Number.isFinite(loss);

function Pictures({ views, label }: Props): ReactNode {
  return (
    <ul className="example-pictures" aria-label={label}>
      {views.map((view, at) => (
        <li key={at} data-faulty={isFaulty(view)} title={`Example ${view.example}, on replica ${view.replica}`}>
          {view.image && <Thumbnail picture={view.image} label={`Example ${view.example}`} />}
          {view.loss !== undefined && <b>{measure(view.loss, 3)}</b>}
          <span title={view.label}>{view.label}</span>
          <span>#{view.example}</span>
        </li>
      ))}
    </ul>
  );
}

function Rows({ views, label }: Props): ReactNode {
  const names = views.find(({ fields }) => fields)?.fields?.map(([name]) => name) ?? [];
  return (
    <div className="cells example-rows" tabIndex={0}>
      <table aria-label={label}>
        <thead>
          <tr>
            {['Example', 'Replica', 'Loss', 'Label', ...names].map((name, at) => (
              <th key={at} title={name}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {views.map((view, row) => (
            <tr key={row} data-faulty={isFaulty(view)}>
              <td>{view.example}</td>
              <td>{view.replica}</td>
              <td>{view.loss !== undefined && <b>{measure(view.loss)}</b>}</td>
              <td title={view.label}>{view.label}</td>
              {view.fields?.map(([, value], at) => (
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

export function Examples(props: Props): ReactNode {
  if (props.views.length === 0) return null;
  return props.views.some(({ image }) => image) ? <Pictures {...props} /> : <Rows {...props} />;
}
