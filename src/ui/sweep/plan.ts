// A sweep as data: the runs that some values ask for, and what is stored of them.
import type { Attachments } from '../../runs/format.ts';
import { DEFAULT_SETTINGS, settingProblem, type Settings } from '../../worker/protocol.ts';

const MOST_RUNS = 64;

export interface Entry {
  /** Of its run, which may not exist yet. */
  id: string;
  values: Partial<Settings>;
  done?: boolean;
  /** Why it failed, if it did. */
  problem?: string;
}

/** As docs/storage.md describes it. It has its own copy of the code, so the editor is free meanwhile. */
export interface Sweep {
  file: string;
  source: string;
  overrides: Partial<Settings>;
  attachments?: Attachments;
  entries: Entry[];
  /** The user has stopped it, and nothing starts until they say so. */
  held?: boolean;
}

function valueOf(name: keyof Settings, word: string): unknown {
  const kind = typeof DEFAULT_SETTINGS[name];
  if (kind === 'boolean' && /^(true|false)$/i.test(word)) return word.toLowerCase() === 'true';
  return kind === 'number' && !Number.isNaN(Number(word)) ? Number(word) : word;
}

/** Every combination of the values, of which the last setting's change fastest. Gives a sentence if there is a fault. */
export function combinations(typed: { name: keyof Settings; text: string }[]): Partial<Settings>[] | string {
  let all: Partial<Settings>[] = [{}];
  for (const { name, text } of typed) {
    if (name in all[0]) return `${name} is listed twice.`;
    // Otherwise 0,001 would be the two values 0 and 1.
    const slip = /(?<![\d.])(\d+,0\d+|0,\d+(?![\d.,e]))/.exec(text)?.[0];
    if (slip && name !== 'seed')
      return `Write ${slip} without a comma, or put a space after the comma if it is two values.`;
    const values = [
      ...new Set(
        text
          .split(/[\s,;]+/)
          .filter(Boolean)
          .map((word) => valueOf(name, word)),
      ),
    ];
    if (values.length === 0) return `Give ${name} some values, with commas between them.`;
    const problem = values.map((value) => settingProblem(name, value)).find(Boolean);
    if (problem) return problem;
    if (all.length * values.length > MOST_RUNS) return `A sweep may have ${MOST_RUNS} runs at most.`;
    all = all.flatMap((others) => values.map((value) => ({ ...others, [name]: value })));
  }
  return all;
}

export const describeValues = ({ values }: Pick<Entry, 'values'>): string =>
  Object.entries(values)
    .map(([name, value]) => `${name} ${value}`)
    .join(', ');

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;

export function parseSweep(stored: unknown): Sweep | undefined {
  const { file, source, overrides, entries } = (stored ?? {}) as Partial<Sweep>;
  const sound =
    Array.isArray(entries) && entries.every((entry) => typeof entry?.id === 'string' && isObject(entry.values));
  return sound && typeof file === 'string' && typeof source === 'string' && isObject(overrides)
    ? (stored as Sweep)
    : undefined;
}
