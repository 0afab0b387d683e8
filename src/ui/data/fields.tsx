// The fields of the Data tab. Each change reads the files again, so what is typed counts only on Enter or on leaving.
import { useState, type ReactNode } from 'react';
import type { DataOptions } from '../../ingest/source.ts';
import { count } from '../wording.ts';

export interface Choosing {
  options: DataOptions;
  /** `undefined` takes a choice back. */
  choose(change: DataOptions): void;
}

interface MenuProps<Value extends string> {
  label: string;
  value?: Value;
  among: readonly (readonly [value: Value, text: string])[];
  /** The words for no choice, where that is on offer. */
  unset?: string;
  onPick(value?: Value): void;
}

export function Menu<Value extends string>({ label, value, among, unset, onPick }: MenuProps<Value>): ReactNode {
  return (
    <label>
      <span>{label}</span>
      <select
        aria-label={label}
        value={among.findIndex(([each]) => each === value)}
        onChange={({ target }) => onPick(among[Number(target.value)]?.[0])}
      >
        {unset && <option value={-1}>{unset}</option>}
        {among.map(([, text], at) => (
          <option key={at} value={at}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

interface TypedProps {
  label: string;
  text?: string;
  hint?: string;
  /** Says what is wrong with a text, if anything is. */
  check?(text: string): string | undefined;
  onEnter(text?: string): void;
}

export function Typed({ label, text = '', hint = 'automatic', check, onEnter }: TypedProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  const problem = typed?.trim() ? check?.(typed.trim()) : undefined;
  function enter(): void {
    if (typed === undefined || problem) return;
    setTyped(undefined);
    if (typed.trim() !== text) onEnter(typed.trim() || undefined);
  }
  return (
    <label>
      <span>{label}</span>
      <input
        aria-label={label}
        value={typed ?? text}
        placeholder={hint}
        aria-invalid={problem !== undefined}
        onChange={({ target }) => setTyped(target.value)}
        onBlur={enter}
        onKeyDown={({ key }) => (key === 'Enter' ? enter() : key === 'Escape' && setTyped(undefined))}
      />
      {problem && <small role="alert">{problem}</small>}
    </label>
  );
}

interface AmountProps {
  label: string;
  value?: number;
  hint?: string;
  least: number;
  most?: number;
  fractional?: boolean;
  onEnter(value?: number): void;
}

const numberIn = (text: string): number => Number(text.replace(/,(?=\d{1,2}$)/, '.').replace(/\s*%$/, ''));

export function Amount({ value, least, most = 2 ** 31 - 1, fractional, onEnter, ...rest }: AmountProps): ReactNode {
  function check(text: string): string | undefined {
    const number = numberIn(text);
    if (number >= least && number <= most && (fractional || Number.isInteger(number))) return undefined;
    return `${fractional ? 'A' : 'A whole'} number from ${count(least)} to ${count(most)}`;
  }
  const enter = (text?: string): void => onEnter(text === undefined ? undefined : numberIn(text));
  return <Typed {...rest} text={value?.toString()} check={check} onEnter={enter} />;
}
