// What can be typed to try the model on: a row of a table, a list of numbers, or a prompt.
import { useId, type ReactNode } from 'react';
import type { InputForm, TrialInput } from '../../worker/protocol.ts';
import { useSearchedPages } from '../pages.tsx';
import { counted } from '../wording.ts';

const MOST_SUGGESTIONS = 200;

interface Props<Kind extends InputForm['kind']> {
  form: Extract<InputForm, { kind: Kind }>;
  input?: TrialInput;
  onInput(input: TrialInput): void;
}

export function RowInput({ form, input, onInput }: Props<'row'>): ReactNode {
  const id = useId();
  const typed = new Map(input?.kind === 'row' ? input.fields : []);
  const { shown, pager } = useSearchedPages(form.fields, 24, 'columns');
  const change = (changed: string, text: string): void =>
    onInput({
      kind: 'row',
      fields: form.fields.map(({ name }) => [name, name === changed ? text : (typed.get(name) ?? '')]),
    });
  return (
    <>
      <div className="try-fields">
        {shown.map(({ name, choices }, at) => (
          <label key={name}>
            <span title={name}>{name}</span>
            <input
              autoComplete="off"
              placeholder="missing"
              list={choices && `${id}-${at}`}
              value={typed.get(name) ?? ''}
              onChange={({ target }) => change(name, target.value)}
            />
            {choices && (
              <datalist id={`${id}-${at}`}>
                {choices.slice(0, MOST_SUGGESTIONS).map((choice) => (
                  <option key={choice} value={choice} />
                ))}
              </datalist>
            )}
          </label>
        ))}
      </div>
      {pager && <div className="try-tools">{pager}</div>}
    </>
  );
}

export function TextInput({ form, input, onInput }: Props<'numbers' | 'prompt'>): ReactNode {
  const text = input && 'text' in input ? input.text : '';
  const temperature = input?.kind === 'prompt' ? input.temperature : 0;
  return (
    <>
      <label className="try-text">
        {form.kind === 'prompt' ? 'Prompt' : `${counted(form.count, 'number')}, with commas between them`}
        <textarea
          rows={5}
          spellCheck={false}
          value={text}
          onChange={({ target }) => onInput({ kind: form.kind, text: target.value, temperature })}
        />
      </label>
      {form.kind === 'prompt' && (
        <div className="try-tools">
          <label title="At 0 the model always writes its likeliest character.">
            Temperature
            <input
              type="range"
              max={1.5}
              step={0.1}
              value={temperature}
              onChange={({ target }) => onInput({ kind: 'prompt', text, temperature: target.valueAsNumber })}
            />
          </label>
          {temperature.toFixed(1)}
        </div>
      )}
    </>
  );
}
