// Which runs are compared, and how each is told from the others.
import type { RunRecord } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { SOLID, type Look } from '../charts/Swatch.tsx';

/** A run's place gives its letter and its look. It keeps that while others come and go, which leaves gaps. */
export type Choice = readonly (string | undefined)[];

export interface Entrant {
  history: History;
  letter: string;
  look: Look;
}

/** The open run, after its parent or else the run before it. `records` are newest first. */
export function defaultChoice(records: RunRecord[], openId?: string): Choice {
  const run = records.find(({ id }) => id === openId) ?? records.at(0);
  if (!run) return [];
  const other = records.find(({ id }) => id === run.parent?.id) ?? records.at(records.indexOf(run) + 1);
  return other ? [other.id, run.id] : [run.id];
}

export function withRuns(choice: Choice, ids: string[]): Choice {
  const places = [...choice];
  for (const id of ids) {
    if (!places.includes(id)) places[places.includes(undefined) ? places.indexOf(undefined) : places.length] = id;
  }
  return places;
}

export const withoutRun = (choice: Choice, id: string): Choice =>
  choice.map((each) => (each === id ? undefined : each));

/** A to Z, then AA, as a spreadsheet names its columns. */
export const letterAt = (place: number): string =>
  (place < 26 ? '' : letterAt(Math.floor(place / 26) - 1)) + String.fromCharCode(65 + (place % 26));

// The three counts share no factor, so 210 runs all look different.
const COLOURS = 7;
const DASHES = [SOLID, '6 3', '2 2', '8 2 2 2', '12 4'];
const MARKERS = ['circle', 'square', 'triangle', 'diamond', 'cross', 'star'] as const;

export const lookAt = (place: number): Look => ({
  colour: `var(--run-${place % COLOURS})`,
  dashes: DASHES[place % DASHES.length],
  marker: MARKERS[place % MARKERS.length],
});

/** Each fork under its parent. A family stands where the first of its members did. */
export function byFamily(records: RunRecord[]): { record: RunRecord; depth: number }[] {
  const byId = new Map(records.map((record) => [record.id, record]));
  const listed = new Map<string, { record: RunRecord; depth: number }>();
  function rootOf(record: RunRecord, seen: RunRecord[]): RunRecord {
    const parent = record.parent && byId.get(record.parent.id);
    // Runs that came in files may name each other as parents.
    return parent && !seen.includes(parent) ? rootOf(parent, [...seen, record]) : record;
  }
  function list(record: RunRecord, depth: number): void {
    if (listed.has(record.id)) return;
    listed.set(record.id, { record, depth });
    for (const fork of records) if (fork.parent?.id === record.id) list(fork, depth + 1);
  }
  for (const record of records) if (!listed.has(record.id)) list(rootOf(record, []), 0);
  return [...listed.values()];
}
