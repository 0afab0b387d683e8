import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import type { Finding, TensorRange } from '../../worker/protocol.ts';
import { pointAt } from '../state/pointing.ts';
import { count, measure } from '../wording.ts';

const NAMED_EXAMPLES = 8;

function Ranges({ inputs }: { inputs: TensorRange[] }): ReactNode {
  const finite = (value: number): string => (Number.isNaN(value) ? '–' : measure(value));
  return (
    <div className="cells">
      <table aria-label="The op’s inputs">
        <thead>
          <tr>
            {['Input', 'Shape', 'Least', 'Greatest', 'NaN', 'Infinite', 'Zero'].map((name) => (
              <th key={name}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {inputs.map(({ name, shape, min, max, nans, infinities, zeros }, at) => (
            <tr key={at}>
              <td>{name}</td>
              <td>[{shape.join(', ')}]</td>
              <td>{finite(min)}</td>
              <td>{finite(max)}</td>
              <td data-faulty={nans > 0}>{count(nans)}</td>
              <td data-faulty={infinities > 0}>{count(infinities)}</td>
              <td>{count(zeros)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** All that is known of one op at which something went wrong. */
export function FindingFacts({
  history,
  step,
  finding,
}: {
  history: History;
  step: number;
  finding: Finding;
}): ReactNode {
  const { op, index, layer, pass, gradientOf, hook, line, replica, examples, inputs, status, statusWords, cause } =
    finding;
  const more = examples.length - NAMED_EXAMPLES;
  const place = line ? (
    <button className="link" onClick={() => pointAt(history, step, { line, message: cause })}>
      {hook}, line {line}
    </button>
  ) : (
    hook
  );
  const facts: [string, ReactNode][] = [
    ['Op', `${op} (#${index})`],
    ['Pass', gradientOf ? `${pass}, in the gradient of ${gradientOf}` : pass],
    ['Layer', layer],
    ['Hook', place],
    ['Replica', replica === null ? 'shared' : String(replica)],
    ['Examples', examples.slice(0, NAMED_EXAMPLES).join(', ') + (more > 0 ? ` and ${count(more)} more` : '')],
    ['Status', status !== 0 && `0x${status.toString(16)}: ${statusWords.join('; ')}`],
  ];
  return (
    <>
      <p className="cause">{cause}</p>
      <dl className="finding-facts">
        {facts
          .filter(([, value]) => value)
          .map(([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
      </dl>
      {inputs.length > 0 && <Ranges inputs={inputs} />}
    </>
  );
}
