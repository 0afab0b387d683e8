import { Undo2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { DEFAULT_SETTINGS, settingProblem, type Settings } from '../../worker/protocol.ts';
import { draftOverrides, editOverrides, useDrafts } from '../state/drafts.ts';
import { dismiss } from '../state/notices.ts';
import type { Field } from './fields.ts';
import type { FileSettings } from './file-settings.ts';

type Name = keyof Settings;

/** Overrides a setting, or notes what is wrong with the value. `undefined` hands the setting back to the file. */
function override(name: Name, value: unknown, text = ''): void {
  const state = useDrafts.getState();
  const problem = value === undefined ? undefined : settingProblem(name, value);
  const badSettings = { ...state.badSettings };
  if (problem) badSettings[name] = { text, problem };
  else delete badSettings[name];
  useDrafts.setState({ badSettings });
  if (!problem && name in state.badSettings) dismiss('action');
  const overrides = { ...draftOverrides(state), [name]: value };
  if (value === undefined || problem) delete overrides[name];
  editOverrides(overrides);
}

export function SettingField({ name, label, help, choices, own }: Field & { own: FileSettings[Name] }): ReactNode {
  const overridden = useDrafts((state) => draftOverrides(state)[name]);
  const bad = useDrafts((state) => state.badSettings[name]);
  // `1e-3` stays as it is typed for as long as the field has the focus.
  const [typing, setTyping] = useState<string>();
  const value = overridden ?? own;
  const id = `setting-${name}`;
  const choose = (chosen: unknown, text?: string): void => override(name, chosen === own ? undefined : chosen, text);

  function type(text: string): void {
    setTyping(text);
    if (text.trim() === '') choose(undefined);
    else choose(Number.isNaN(Number(text)) ? text : Number(text), text);
  }

  function control(): ReactNode {
    if (choices) {
      return (
        <select id={id} value={String(value ?? '')} onChange={(event) => choose(event.target.value)}>
          {!choices.includes(String(value)) && <option value={String(value ?? '')}>{value ?? 'in code'}</option>}
          {choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      );
    }
    if (typeof DEFAULT_SETTINGS[name] === 'boolean') {
      return (
        <input
          id={id}
          type="checkbox"
          checked={value === true}
          ref={(box) => void (box && (box.indeterminate = value === undefined))}
          onChange={(event) => choose(event.target.checked)}
        />
      );
    }
    return (
      <input
        id={id}
        autoComplete="off"
        spellCheck={false}
        value={typing ?? bad?.text ?? String(value ?? '')}
        placeholder={String(own ?? 'in code')}
        aria-invalid={bad !== undefined}
        aria-describedby={bad && `${id}-problem`}
        onChange={(event) => type(event.target.value)}
        onBlur={() => setTyping(undefined)}
      />
    );
  }

  const changed = overridden !== undefined || bad !== undefined;
  return (
    <div className="setting" data-changed={changed} title={help}>
      <label htmlFor={id}>{label}</label>
      {changed && (
        <button
          type="button"
          className="icon-button"
          aria-label={`Use the file's ${name}`}
          title={`Use the file's value${own === undefined ? '' : `, ${own}`}`}
          onClick={() => override(name, undefined)}
        >
          <Undo2 size={13} />
        </button>
      )}
      {control()}
      {bad && (
        <p id={`${id}-problem`} className="setting-problem">
          {bad.problem}
        </p>
      )}
    </div>
  );
}
