// The steps of a run at which something happened to it: an edit, or its fork from another run.
import type { RunRecord } from '../../runs/format.ts';
import type { EditReference } from '../compare/shown-edit.ts';
import { count } from '../wording.ts';
import type { KeyEntry } from './key.ts';
import type { Course } from './x-axis.ts';

export interface Mark {
  step: number;
  /** A few characters, on its flag. */
  flag: string;
  /** Which run it belongs to, on a chart of several. */
  letter?: string;
  about: string;
  colour: string;
  /** A fork has none. */
  edit?: EditReference;
}

/** `x` is the place of its step on the axis. */
export type PlacedMark = Mark & { x: number };

export const MARK_DASHES = '2 2';

function forkMark({ parent }: RunRecord): Mark[] {
  if (!parent) return [];
  const about = `Forked from ${parent.name} at step ${count(parent.step)}`;
  return [{ step: parent.step, flag: 'fork', about, colour: 'var(--muted)' }];
}

export function marksOf(record?: RunRecord): Mark[] {
  if (!record) return [];
  const edits = (record.edits ?? []).map(({ step }, index): Mark => ({
    step,
    flag: `edit ${index + 1}`,
    about: `Edit ${index + 1}, after step ${count(step)}`,
    colour: 'var(--text)',
    edit: { run: record.id, index },
  }));
  return [...forkMark(record), ...edits];
}

/** Those that the axis shows. */
export const placeMarks = (marks: Mark[], course?: Course): PlacedMark[] =>
  marks.flatMap((mark) => (course?.shows(mark.step) ? { ...mark, x: course.at(mark.step) } : []));

export const markEntries = (marks: Mark[]): KeyEntry[] =>
  marks.map(({ about, colour }) => ({ label: about, look: { colour, dashes: MARK_DASHES, upright: true } }));

export interface Flag {
  /** Oldest first, and the one that the flag names. */
  marks: PlacedMark[];
  lead: PlacedMark;
  text: string;
  left: number;
  width: number;
}

/** Enough for a character of the flags' type. */
const LETTER_WIDTH = 5.2;

/** A flag for each mark, between 0 and `right`. Marks whose flags would overlap share one. */
export function flagsOf(marks: PlacedMark[], xOf: (x: number) => number, right: number): Flag[] {
  function flagOver(group: PlacedMark[]): Flag {
    const lead = group.find(({ edit }) => !edit) ?? group[0];
    const others = group.filter((mark) => mark !== lead);
    const forkAndEdit = others.length === 1 && !lead.edit && lead.letter === others[0].letter;
    const more = forkAndEdit ? `, ${others[0].flag}` : others.length > 0 ? ` +${others.length}` : '';
    const text = `${lead.letter ?? ''} ${lead.flag}${more}`.trim();
    const width = 8 + LETTER_WIDTH * text.length;
    const left = Math.max(0, Math.min(xOf(lead.x) - width / 2, right - width));
    return { marks: group, lead, text, width, left };
  }
  const flags: Flag[] = [];
  for (const mark of marks.toSorted((a, b) => a.x - b.x)) {
    let flag = flagOver([mark]);
    while (flags.length > 0 && flag.left < flags.at(-1)!.left + flags.at(-1)!.width + 2) {
      flag = flagOver([...flags.pop()!.marks, ...flag.marks]);
    }
    flags.push(flag);
  }
  return flags;
}
