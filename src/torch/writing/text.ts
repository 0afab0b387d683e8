// Python text with gaps in it. The gaps are marked by characters that are no part of any Python that is written here.
import { mapLeaves } from '../../graph/nest.ts';

/** Until the very end, the characters of a string literal are kept this far from those that mean something. */
const MASK = 0xe000;

/** A user's text as a string literal, in ASCII alone. */
export function literal(text: string): string {
  const escaped = text.replace(/[\\']|[^ -~]/gu, (character) => {
    if ("\\'".includes(character)) return `\\${character}`;
    const code = character.codePointAt(0)!.toString(16);
    return code.length > 4 ? `\\U${code.padStart(8, '0')}` : `\\u${code.padStart(4, '0')}`;
  });
  return `'${escaped.replace(/./g, (character) => String.fromCharCode(MASK + character.charCodeAt(0)))}'`;
}

export const unmasked = (text: string): string =>
  text.replace(/[\ue000-\ue07f]/g, (character) => String.fromCharCode(character.charCodeAt(0) - MASK));

/** The result of a statement, which has no name yet. */
export const ref = (id: number): string => `«${id}»`;
export const REF = /«(\d+)»/g;
export const isRef = (text: string): boolean => /^«\d+»$/.test(text);
export const refsIn = (text: string): number[] => [...text.matchAll(REF)].map(([, id]) => Number(id));

/** A variable of the model, and its key as a string. A loop over the variables puts its own words for both. */
export const variableAt = (key: string): string => `⟨${key}⟩`;
export const keyOf = (key: string): string => `⟦${key}⟧`;
export const MENTION = /[⟨⟦]([\w.]+)[⟩⟧]/g;

export const withVariables = (text: string): string =>
  text.replace(MENTION, (mention, key: string) => (mention[0] === '⟨' ? `model.${key}` : `'${key}'`));

/**
 * A number that may follow from the shard. Its formula is found by comparing traces.
 * - `length` is the first of a reshape, which may become -1.
 * - `generator` and `dropout` hold the first length of a random tensor, which tells whether all replicas share it.
 */
export type NumberKind = 'int' | 'float' | 'length' | 'bool' | 'generator' | 'dropout';
export const open = (kind: NumberKind, value: number | boolean): string => `‹${kind}:${Number(value)}›`;
export const OPEN = /‹(\w+):([^›]+)›/g;
export const isNumber = (text: string): boolean => /^‹[^›]+›$/.test(text);
export const int = (value: number): string => open('int', value);
export const ints = (values: number[]): string => values.map(int).join(', ');

/** With as few digits as give the same float32. */
export function float(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'torch.nan' : `${value < 0 ? '-' : ''}torch.inf`;
  let digits = 1;
  while (Math.fround(Number(value.toPrecision(digits))) !== Math.fround(value)) digits++;
  const short = Number(value.toPrecision(digits));
  const text = short !== 0 && Math.abs(short) < 1e-4 ? short.toExponential() : String(short);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** Arrays and objects as lists and dicts. `leaf` writes what they hold. */
export function nested(nest: unknown, leaf: (value: unknown) => string): string {
  const write = (part: unknown): string => {
    if (typeof part === 'string') return part;
    if (Array.isArray(part)) return `[${part.map(write).join(', ')}]`;
    const entries = Object.entries(part as object).map(([key, value]) => `${literal(key)}: ${write(value)}`);
    return `{${entries.join(', ')}}`;
  };
  return write(mapLeaves(nest, leaf));
}

export const json = (value: unknown): string =>
  nested(value, (leaf) => {
    if (typeof leaf === 'string') return literal(leaf);
    if (typeof leaf === 'number') return Number.isFinite(leaf) ? String(leaf) : float(leaf);
    return typeof leaf === 'boolean' ? (leaf ? 'True' : 'False') : 'None';
  });

/** The same text, with underscores for all that stands within brackets. */
export function outermost(text: string): string {
  let depth = 0;
  return text.replace(/./g, (character) => {
    if (')]}'.includes(character)) depth = Math.max(0, depth - 1);
    const shown = depth === 0 ? character : '_';
    if ('([{'.includes(character)) depth++;
    return shown;
  });
}

/** From the loosest to the tightest. Each has a space on either side, and the gap is for a sign. */
const OPERATORS = ['== != < <= > >=', '|', '&', '+ -', '* / // % @', '', '**'].map((level) => level.split(' '));
const [COMPARISON, SIGN, POWER, ATOM] = [0, 5, 6, 7];

const levelOf = (word?: string): number => (word ? OPERATORS.findIndex((level) => level.includes(word)) : -1);

function needsBrackets(before: string, inner: string, after: string): boolean {
  const levels = outermost(inner).split(' ').map(levelOf);
  const own = Math.min(/^[-~]/.test(inner) ? SIGN : ATOM, ...levels.filter((level) => level >= 0));
  const left = /[-~]$/.test(before) ? SIGN : levelOf(/ (\S+) $/.exec(before)?.[1]);
  const right = /^[.[]/.test(after) ? ATOM : levelOf(/^ (\S+) /.exec(after)?.[1]);
  return own <= left || own < right || (own === right && (own === COMPARISON || own === POWER));
}

/** Puts expressions in the gaps that `pattern` finds, in brackets where they need them. */
export function filled(text: string, pattern: RegExp, fill: (found: RegExpExecArray) => string): string {
  let [result, end] = ['', 0];
  for (const found of text.matchAll(pattern)) {
    const inner = fill(found);
    result += text.slice(end, found.index);
    end = found.index + found[0].length;
    result += needsBrackets(result.slice(-5), inner, text.slice(end, end + 5)) ? `(${inner})` : inner;
  }
  return result + text.slice(end);
}

export const indented = (text: string): string => text.replace(/^(?=.)/gm, '    ');
