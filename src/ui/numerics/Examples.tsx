import type { ReactNode } from 'react';
import type { ExampleView } from '../../worker/protocol.ts';
import { ExampleTable } from '../ExampleTable.tsx';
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
  return (
    <ExampleTable
      examples={views}
      label={label}
      className="example-rows"
      headings={['Example', 'Replica', 'Loss', 'Label']}
      isWrong={isFaulty}
      cellsOf={(view) => (
        <>
          <td>{view.example}</td>
          <td>{view.replica}</td>
          <td>{view.loss !== undefined && <b>{measure(view.loss)}</b>}</td>
          <td title={view.label}>{view.label}</td>
        </>
      )}
    />
  );
}

export function Examples(props: Props): ReactNode {
  if (props.views.length === 0) return null;
  return props.views.some(({ image }) => image) ? <Pictures {...props} /> : <Rows {...props} />;
}
