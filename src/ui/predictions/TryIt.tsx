// Runs the model on an input that the user makes up, and again whenever the input or the checkpoint changes.
import { useCallback, useMemo, useRef, useState, type ReactNode } from 'react';
import { storageProblem } from '../../runs/database.ts';
import type { InputForm, Picture, Trial, TrialInput } from '../../worker/protocol.ts';
import { rest, useAnswer } from '../state/answer.ts';
import { warn } from '../state/notices.ts';
import { Thumbnail } from '../Thumbnail.tsx';
import { Waiting } from '../Waiting.tsx';
import { count, measure, percent } from '../wording.ts';
import type { Model } from './model.ts';
import { Sketch } from './Sketch.tsx';
import { RowInput, TextInput } from './TypedInputs.tsx';

const INVITATIONS: Record<InputForm['kind'], string> = {
  image: 'Draw something, drop an image, or take an example.',
  row: 'Type a row, or take an example and change it.',
  numbers: 'Type the numbers, or take an example and change it.',
  prompt: 'Type the start of a text, or take an example.',
};

const TYPING_MS = 150;

function Outcome({ trial, input }: { trial: Trial; input: TrialInput }): ReactNode {
  const { chances, text, pictures = [], numbers, seen, warnings } = trial;
  return (
    <>
      {chances && (
        <ol className="chances">
          {chances.map(({ name, chance }, at) => (
            <li key={at}>
              <span title={name}>{name}</span>
              <i style={{ width: `${100 * chance}%` }} />
              <span>{percent(chance)}</span>
            </li>
          ))}
        </ol>
      )}
      {text !== undefined && (
        <pre className="continuation">
          {input.kind === 'prompt' && input.text}
          <b>{text}</b>
        </pre>
      )}
      {numbers && <p className="numbers">{numbers.map((value) => measure(value, 5)).join(', ')}</p>}
      {(seen || pictures.length > 0) && (
        <p className="try-pictures">
          {seen && <Thumbnail picture={seen} label="What the model sees" />}
          {seen && (pictures.length > 0 ? '→' : 'is what the model sees')}
          {pictures.map((picture, at) => (
            <Thumbnail key={at} picture={picture} label={`Output ${at + 1}`} />
          ))}
        </p>
      )}
      {warnings.length > 0 && <p className="remarks">{warnings.join(' ')}</p>}
    </>
  );
}

function Bench({ model, form }: { model: Model; form: InputForm }): ReactNode {
  const [input, onInput] = useState<TrialInput>();
  const [sample, setSample] = useState<Picture>();
  const samples = useRef(0);
  const attempt = useMemo(
    () =>
      input && !('text' in input && input.text === '')
        ? async (signal: AbortSignal) => {
            if (input.kind !== 'image') await rest(TYPING_MS, signal);
            return { input, trial: await model.ask((inspector) => inspector.attempt(input), signal) };
          }
        : undefined,
    [model, input],
  );
  const { value, problem, pending } = useAnswer(attempt);

  async function takeExample(): Promise<void> {
    const { image, fields, text = '' } = await model.ask((inspector) => inspector.sample(samples.current++));
    const temperature = input?.kind === 'prompt' ? input.temperature : 0;
    if (form.kind === 'image') setSample(image);
    else onInput(form.kind === 'row' ? { kind: 'row', fields: fields! } : { kind: form.kind, text, temperature });
  }
  const example = (
    <button className="button" onClick={() => takeExample().catch((error) => warn('action', storageProblem(error)))}>
      An example
    </button>
  );

  return (
    <div className="try-it">
      <section className="card" aria-label="Input">
        <h3>Input</h3>
        {form.kind === 'image' ? (
          <Sketch {...{ form, sample, onInput }}>{example}</Sketch>
        ) : (
          <>
            {form.kind === 'row' ? (
              <RowInput {...{ form, input, onInput }} />
            ) : (
              <TextInput {...{ form, input, onInput }} />
            )}
            <div className="try-tools">{example}</div>
          </>
        )}
      </section>
      <section className="card" aria-label="Output" aria-live="polite" aria-busy={pending}>
        <h3>Output at step {count(model.step)}</h3>
        {value ? (
          <Outcome {...value} />
        ) : attempt ? (
          <Waiting problem={problem}>Predicting…</Waiting>
        ) : (
          <p className="placeholder">{INVITATIONS[form.kind]}</p>
        )}
      </section>
    </div>
  );
}

export function TryIt({ model }: { model: Model }): ReactNode {
  const { ask } = model;
  const form = useAnswer(useCallback(() => ask((inspector) => inspector.inputForm()), [ask]));
  if (form.value) return <Bench model={model} form={form.value} />;
  if (form.pending || form.problem) return <Waiting {...form} />;
  return (
    <p className="placeholder">
      This model takes several tensors, or too many numbers to type, so it cannot be tried here.
    </p>
  );
}
