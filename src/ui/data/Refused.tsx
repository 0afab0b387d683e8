import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { DataOptions, Question } from '../../ingest/source.ts';
import { dismissRefusal, readFiles, type Refusal } from '../state/data.ts';
import { Amount, Menu, Typed, type Choosing } from './fields.tsx';
import { Spelling, TASKS } from './Choices.tsx';

const MOST_BUTTONS = 6;
const NUMERIC: (keyof DataOptions)[] = ['validationShare', 'splitSeed', 'imageSize', 'context'];

function Answers({ question: { option, answers }, choose }: { question: Question } & Choosing): ReactNode {
  const answer = (value: string): void => choose({ [option]: NUMERIC.includes(option) ? Number(value) : value });
  if (answers.length > MOST_BUTTONS) {
    const among = answers.map(({ value, meaning }): [string, string] => [value, wordsFor(option, value, meaning)]);
    return <Menu label={`Choose the ${option}`} unset="…" among={among} onPick={(value) => value && answer(value)} />;
  }
  return answers.map(({ value, meaning }) => (
    <button key={value} className="button" title={meaning} onClick={() => answer(value)}>
      <span>{wordsFor(option, value, meaning)}</span>
    </button>
  ));
}

/** A name of the user's is what the user knows it by. */
const wordsFor = (option: keyof DataOptions, value: string, meaning: string): string =>
  (option === 'label' || option === 'sheet') && !meaning.includes(value)
    ? [value, meaning].filter(Boolean).join(': ')
    : meaning || value;

/** `earlier` is the name of the data that stays attached. */
export function Refused({ refusal, earlier }: { refusal: Refusal; earlier?: string }): ReactNode {
  const { message, question, options, again } = refusal;
  const choose = (change: DataOptions): void => void readFiles({ ...refusal, options: { ...options, ...change } });
  return (
    <section className="card data-refused" aria-label="Refused">
      <div className="data-row">
        <p className="remarks" role="alert">
          {message}
        </p>
        <button className="icon-button" aria-label="Dismiss the refusal" onClick={dismissRefusal}>
          <X size={15} />
        </button>
      </div>
      {question && (
        <div className="data-answers" role="group" aria-label="Answers">
          <Answers question={question} options={options} choose={choose} />
        </div>
      )}
      <details>
        <summary>Read it with other choices</summary>
        <div className="data-fields">
          <Typed label="Label" text={options.label} hint="the last" onEnter={(label) => choose({ label })} />
          <Menu label="Task" unset="inferred" value={options.task} among={TASKS} onPick={(task) => choose({ task })} />
          <Amount
            label="Image size"
            value={options.imageSize}
            least={1}
            onEnter={(imageSize) => choose({ imageSize })}
          />
          <Amount label="Context" value={options.context} least={1} onEnter={(context) => choose({ context })} />
          <Spelling options={options} choose={choose} />
        </div>
      </details>
      {earlier && <p className="hint">{again ? 'The earlier choices still hold.' : `${earlier} stays attached.`}</p>}
    </section>
  );
}
