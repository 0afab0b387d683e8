// Which arrays are the inputs and the labels of which split: by their names, and else by their shapes.
import { chooseSplits } from '../holdout.ts';
import type { Listing } from '../listing.ts';
import { baseName, endingOf, leftOut, listed, sharedDepth, splitNamed, splitOfWord, wordsOf } from '../names.ts';
import type { SplitName } from '../names.ts';
import { BadData, type DataOptions, type SourceFile } from '../source.ts';
import { readIdx } from './idx.ts';
import { isNpy, readNpy } from './npy.ts';
import { countOf, rearranged, shapeText, type NdArray } from './values.ts';

export interface Pair {
  inputs: NdArray;
  labels: NdArray;
}

type Role = 'classes' | 'labels' | 'inputs';

export interface Named {
  name: string;
  file: SourceFile;
  role?: Role;
  split: SplitName;
  load(): Promise<NdArray>;
}

/** The first that fits counts, so `image_labels` are labels. Names that are not of classes have no role. */
const ROLE_WORDS: [Role | undefined, RegExp][] = [
  ['classes', /^(class|label|target|category) names?$|^(classes|categories)$/],
  [undefined, /\b(names?|ids?)\b/],
  ['labels', /\b(ys?|labels?|lbls?|targets?|outputs?|class)\b/],
  ['inputs', /\b(xs?|inputs?|images?|imgs?|features?|data|samples?)\b/],
];

async function load(file: SourceFile): Promise<NdArray> {
  const bytes = await file.read();
  if (bytes.length === 0) throw new BadData(file.path, 'The file is empty.');
  return (isNpy(bytes) || endingOf(file.path) === 'npy' ? readNpy : readIdx)(file.path, bytes);
}

/** An array is parsed only if it is used, so that pickled notes beside the data do no harm. */
export function nameArrays(files: SourceFile[]): Named[] {
  const paths = files.map(({ path }) => path.replace(/\.npy$/i, '').split('/'));
  const depth = sharedDepth(paths);
  return files.map((file, at) => {
    const parts = paths[at].slice(depth);
    const words = wordsOf(parts.at(-1)!).join(' ');
    let loaded: Promise<NdArray> | undefined;
    return {
      name: parts.join('/'),
      file,
      role: ROLE_WORDS.find(([, pattern]) => pattern.test(words))?.[0],
      split: parts.map(splitNamed).findLast(Boolean) ?? 'train',
      load: () => (loaded ??= load(file)),
    };
  });
}

const namesOf = (arrays: Named[]): string[] => arrays.map(({ name }) => name);

/** `y_train` stands for `y_test` too. */
function markLabels(name: string, arrays: Named[], label: string): void {
  const stem = (text: string): string =>
    String(wordsOf(baseName(text).replace(/(\.npy)?(\.gz)?$/i, '')).filter((word) => !splitOfWord(word)));
  const chosen = arrays.filter((array) => stem(array.name) === stem(label));
  if (chosen.length === 0) throw new BadData(name, `It has no array "${label}", but ${listed(namesOf(arrays))}.`);
  for (const array of arrays) if (array.role === 'labels') array.role = undefined;
  for (const array of chosen) array.role = 'labels';
}

/** `savez(x, y, x2, y2)` names them arr_0 to arr_3, in any order. The two shorter ones are held out. */
async function splitByLength(arrays: Named[]): Promise<void> {
  if (arrays.length !== 4 || !arrays.every(({ name }) => /^arr_\d$/.test(name))) return;
  const lengths = await Promise.all(arrays.map(async (array) => (await array.load()).shape[0]));
  const shorter = arrays.filter((_, at) => lengths[at] < Math.max(...lengths));
  if (shorter.length === 2) for (const array of shorter) array.split = 'test';
}

function lastColumnAsLabels(array: NdArray): Pair {
  const { path, shape, values } = array;
  const [rows, columns] = shape;
  if (shape.length !== 2 || columns < 2) {
    const remedy = 'Add an array of labels, or give one table whose last column is the label.';
    throw new BadData(path, `Its shape is ${shapeText(shape)}, and it has no labels. ${remedy}`);
  }
  return {
    inputs: { ...array, shape: [rows, columns - 1], values: rearranged(values, [rows, columns - 1], [columns, 1]) },
    labels: { ...array, shape: [rows], values: rearranged(values.slice(columns - 1), [rows], [columns]) },
  };
}

/** Gives the inputs, and then the labels if they are an array of their own. */
async function pairUp(name: string, arrays: Named[]): Promise<Named[]> {
  const [inputs, labels, rest] = ['inputs', 'labels', undefined].map((role) => arrays.filter((a) => a.role === role));
  if (inputs.length === 1 && labels.length === 1) return [inputs[0], labels[0]];
  if (arrays.length === 1 && labels.length === 0) return arrays;
  if (arrays.length === 2 && labels.length === 1) return [...inputs, ...rest, ...labels];
  if (arrays.length === 2 && labels.length === 0) {
    const [first, second] = await Promise.all(arrays.map(async (array) => countOf((await array.load()).shape)));
    return first < second || (first === second && inputs[0] === arrays[1]) ? arrays.toReversed() : arrays;
  }
  const all = listed(namesOf(arrays));
  if (inputs.length !== 1)
    throw new BadData(name, `It is not clear which are the inputs, among ${all}. Name the inputs x and the labels y.`);
  const answers = namesOf(labels.length > 0 ? labels : rest).map((value) => ({ value, meaning: `the array ${value}` }));
  throw new BadData(name, `It is not clear which are the labels, among ${all}.`, { option: 'label', answers });
}

export async function findPairs(
  { name, files }: Listing,
  options: DataOptions,
): Promise<{ pairs: Pair[]; classNames?: string[]; facts: string[]; warnings: string[] }> {
  const all = nameArrays(files);
  if (options.label !== undefined) markLabels(name, all, options.label);
  // An array called `classes` holds the labels themselves if no other does.
  const hasLabels = all.some(({ role }) => role === 'labels');
  for (const array of all) if (array.role === 'classes' && !hasLabels) array.role = 'labels';
  const arrays = all.filter(({ role }) => role !== 'classes');
  await splitByLength(arrays);

  // Test inputs often come without their labels.
  const of = (split: SplitName): Named[] => arrays.filter((array) => array.split === split);
  const usable = arrays.filter(({ split }) => split === 'train' || of(split).length > 1 || of('train').length < 2);
  const found = Object.fromEntries(usable.map(({ split }) => [split, namesOf(of(split)).join(' with ')]));
  const { train, validation, facts, warnings } = chooseSplits(found, options);
  const chosen = await Promise.all(
    (validation ? [train, validation] : [train]).map((split) => pairUp(name, of(split))),
  );
  const pairs: Pair[] = [];
  for (const [inputs, labels] of chosen)
    pairs.push(
      labels ? { inputs: await inputs.load(), labels: await labels.load() } : lastColumnAsLabels(await inputs.load()),
    );

  const naming = all.find(({ role }) => role === 'classes');
  const names = (await naming?.load().catch((error) => (error instanceof BadData ? undefined : Promise.reject(error))))
    ?.values;
  const classNames = Array.isArray(names) ? names : undefined;
  const used = new Set([...chosen.flat(), classNames && naming]);
  const isReported = ({ split }: Named): boolean => split in found && split !== train && split !== validation;
  const unused = all.filter((array) => !used.has(array) && !isReported(array));
  return {
    pairs,
    classNames,
    facts: [`labels from ${chosen[0][1]?.name ?? 'the last column'}`, ...facts],
    warnings: [...warnings, ...leftOut(namesOf(unused), 'no part of a pair of inputs and labels')],
  };
}
