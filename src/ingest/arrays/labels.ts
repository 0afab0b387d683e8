// Arrays of labels as class numbers, or as targets to regress on.
import { checkLimit } from '../limits.ts';
import { sortedClasses } from '../names.ts';
import { BadData, type DataOptions } from '../source.ts';
import { countOf, shapeText, type NdArray } from './values.ts';

/** Those of all splits, one split after the other. */
export type Labels =
  | { task: 'classification'; values: Int32Array; classes: string[]; facts: string[] }
  | { task: 'regression'; values: Float64Array; shape: number[] };

/** Whole numbers with no more values than this are classes, however far apart they lie. */
const FEW = 20;
export const MOST_FLOAT32 = 3.4e38;

function joined(arrays: NdArray[]): Float64Array | string[] {
  const [first] = arrays;
  const odd = arrays.find(({ values }) => Array.isArray(values) !== Array.isArray(first.values));
  if (odd) throw new BadData(odd.path, `Of its labels and those of ${first.path}, one are text and one numbers.`);
  if (Array.isArray(first.values)) return arrays.flatMap(({ values }) => values as string[]);
  const all = new Float64Array(arrays.reduce((sum, { values }) => sum + values.length, 0));
  let filled = 0;
  for (const { path, shape, values } of arrays) {
    all.set(values as ArrayLike<number>, filled);
    const bad = all.subarray(filled, (filled += values.length)).findIndex((value) => !(Math.abs(value) < MOST_FLOAT32));
    const row = Math.floor(bad / countOf(shape.slice(1)));
    if (bad >= 0) throw new BadData(path, `The label of example ${row}, counted from 0, is ${values[bad]}.`);
  }
  return all;
}

function fromOneHot(values: Float64Array, width: number): Int32Array | undefined {
  const labels = new Int32Array(values.length / width).fill(-1);
  for (let at = 0; at < values.length; at++) {
    if (values[at] === 0) continue;
    const row = Math.floor(at / width);
    if (values[at] !== 1 || labels[row] >= 0) return undefined;
    labels[row] = at % width;
  }
  return labels.includes(-1) ? undefined : labels;
}

/** Many whole numbers are classes if they count up from 0 or 1, with few gaps, and come again. */
function looksLikeClasses(values: Float64Array): boolean {
  if (!values.every(Number.isInteger)) return false;
  const distinct = Float64Array.from(new Set(values)).sort();
  const [count, least, most] = [distinct.length, distinct[0], distinct[distinct.length - 1]];
  const countsUp = (least === 0 || least === 1) && most <= 1.1 * count;
  return count <= FEW || (countsUp && values.length >= 2 * count);
}

function classify(path: string, values: Float64Array | string[], type: string, names?: string[]): Labels {
  const distinct = new Set<string | number>(values);
  checkLimit(path, 'classes', distinct.size);
  const isIndex = (value: string | number): boolean => typeof value === 'number' && names?.[value] !== undefined;
  const isNamed = names && [...distinct].every(isIndex);
  const order: (string | number)[] = isNamed
    ? [...names.keys()]
    : Array.isArray(values)
      ? sortedClasses(distinct as Set<string>)
      : [...Float64Array.from(distinct as Set<number>).sort()];
  const labelOf = new Map(order.map((value, label) => [value, label]));
  const labels = new Int32Array(values.length).map((_, row) => labelOf.get(values[row])!);
  const classes = isNamed ? names : order.map((value) => String(type === 'b1' ? Boolean(value) : value));
  return { task: 'classification', values: labels, classes, facts: [] };
}

function interpret(arrays: NdArray[], task: DataOptions['task'], names?: string[]): Labels {
  const [{ path, shape, type }] = arrays;
  const [values, width] = [joined(arrays), countOf(shape.slice(1))];
  const isText = Array.isArray(values);
  if (isText && task === 'regression') throw new BadData(path, 'Its labels are text, and a regression needs numbers.');
  if (width === 1 && (isText || task === 'classification' || (!task && looksLikeClasses(values))))
    return classify(path, values, type, names);
  const refusal = new BadData(
    path,
    `Labels of the shape ${shapeText(shape)} are neither one class for each example, nor one-hot rows.`,
  );
  if (isText || shape.slice(1).filter((length) => length > 1).length > 1) throw refusal;
  const hot = width > 1 && task !== 'regression' && fromOneHot(values, width);
  if (hot) {
    const classes = names?.length === width ? names : Array.from({ length: width }, (_, label) => String(label));
    return { task: 'classification', values: hot, classes, facts: ['one-hot labels'] };
  }
  // Rows of 0 and 1 are meant as classes, so they are not regressed on unasked.
  if (task === 'classification') throw refusal;
  if (!task && width > 1 && values.every((value) => value === 0 || value === 1))
    throw new BadData(path, refusal.problem, {
      option: 'task',
      answers: [{ value: 'regression', meaning: 'predict each column as a number' }],
    });
  return { task: 'regression', values, shape: width > 1 ? [width] : [] };
}

/** `names` are those of the classes 0, 1 and so on, if the files give them. */
export function readLabels(arrays: NdArray[], task: DataOptions['task'], names?: string[]): Labels {
  const [{ path }] = arrays;
  const labels = interpret(arrays, task, names);
  if (labels.task === 'classification') checkLimit(path, 'classes', labels.classes.length);
  const [first] = labels.values;
  const only = labels.task === 'classification' ? labels.classes[first] : first;
  if (labels.values.every((value) => value === first))
    throw new BadData(path, `Every label is ${JSON.stringify(only)}, so there is nothing to learn.`);
  return labels;
}
