// What the names of files, folders and classes tell, and how they are listed in a message.
import { quoted } from './archive/bad-zip.ts';

export type SplitName = 'train' | 'validation' | 'test';

const SPLIT_WORDS: [SplitName, RegExp][] = [
  ['train', /^train(ing)?(set)?$/],
  ['validation', /^(val|valid|validate|validation|dev|eval)(set)?$/],
  ['test', /^(test(ing)?(set)?|t10k)$/],
];

export const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/** In lower case, without the dot. */
export const endingOf = (path: string): string => /\.([^./]+)$/.exec(path)?.[1].toLowerCase() ?? '';

/** `X_train`, `trainX` and `xtrain` all have the words `x` and `train`. */
export const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/\b([xy])(?=train|test|val)|\b(train|test|valid|val)(?=[xy]\b)/g, '$& ')
    .match(/t10k|\p{L}+|\d+/gu) ?? [];

export const splitOfWord = (word: string): SplitName | undefined =>
  SPLIT_WORDS.find(([, pattern]) => pattern.test(word))?.[0];

/** A name such as `train_test` stands for neither. */
export function splitNamed(name: string): SplitName | undefined {
  const splits = new Set(wordsOf(name).flatMap((word) => splitOfWord(word) ?? []));
  return splits.size === 1 ? [...splits][0] : undefined;
}

/** How many folders, from the top, all of the paths share. */
export function sharedDepth(paths: string[][]): number {
  const shares = (depth: number): boolean =>
    paths.every((parts) => parts.length > depth + 1 && parts[depth] === paths[0][depth]);
  let depth = 0;
  while (paths.length > 0 && shares(depth)) depth++;
  return depth;
}

/** The same in every locale. */
export const byCodeUnit = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/** Names that are all numbers are sorted as numbers. */
export function sortedClasses(names: Iterable<string>): string[] {
  const sorted = [...new Set(names)].sort(byCodeUnit);
  return sorted.every((name) => /^-?\d+(\.\d+)?$/.test(name)) ? sorted.sort((a, b) => +a - +b) : sorted;
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** The first few. */
export function listed(names: string[]): string {
  const shown = names.slice(0, names.length > 4 ? 3 : 4).map(quoted);
  if (names.length > shown.length) shown.push(`${(names.length - shown.length).toLocaleString('en')} more`);
  return new Intl.ListFormat('en-GB').format(shown);
}

/** The warning, if there is anything to warn of. */
export const leftOut = (names: string[], why: string): string[] =>
  names.length === 0 ? [] : [`${listed(names)} ${names.length === 1 ? 'is' : 'are'} left out: ${why}.`];
