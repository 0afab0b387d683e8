// npy, npz and IDX files as examples.
import { unseenClasses } from '../holdout.ts';
import { checkLimit } from '../limits.ts';
import type { Listing } from '../listing.ts';
import { leftOut, listed } from '../names.ts';
import type { Column, Examples, NewInputs, Prepared, TargetScale } from '../prepared.ts';
import { BadData, type Reading } from '../source.ts';
import { pickExamples, splitRows } from '../split.ts';
import { checkInputs, fitInputs, moments, toInputs, type Fit } from './inputs.ts';
import { readLabels, type Labels } from './labels.ts';
import { findPairs, nameArrays, type Pair } from './roles.ts';
import { countOf, rearranged, shapeText, type NdArray, type Numbers } from './values.ts';

function checked({ inputs, labels }: Pair): Pair & { inputs: NdArray<Numbers> } {
  checkInputs(inputs);
  const [size] = inputs.shape;
  // MATLAB's labels are a row.
  const shape = String(labels.shape) === String([1, size]) ? [size] : labels.shape;
  if (shape[0] !== size || labels.values.length === 0)
    throw new BadData(labels.path, `Its shape is ${shapeText(shape)}, but ${inputs.path} has ${size} examples.`);
  checkLimit(labels.path, 'tensorBytes', 4 * labels.values.length);
  return { inputs, labels: { ...labels, shape } };
}

function scaled(labels: Labels, trained: Int32Array): { column: Column; target?: TargetScale } {
  if (labels.task === 'classification') return { column: { values: labels.values, shape: [], dtype: 'int32' } };
  const { values, shape } = labels;
  const { means, deviations } = moments(values, trained, countOf(shape), 1);
  const [mean, deviation] = [means[0], deviations[0]];
  const targets = new Float32Array(values.length).map((_, at) => (values[at] - mean) / deviation);
  return { column: { values: targets, shape, dtype: 'float32' }, target: { mean, deviation } };
}

export async function readArrays(listing: Listing, { options, progress }: Reading): Promise<Prepared> {
  progress(0.2, 'Reading the arrays');
  const { classNames, facts, warnings, ...found } = await findPairs(listing, options);
  const pairs = found.pairs.map(checked);
  const [first, held] = pairs as [(typeof pairs)[0], (typeof pairs)[0]?];
  const [size] = first.inputs.shape;
  const width = first.labels.values.length / size;
  if (held && countOf(held.labels.shape.slice(1)) !== width) {
    const [its, other] = [held, first].map(({ labels }) => shapeText(labels.shape));
    throw new BadData(held.labels.path, `Its shape, ${its}, does not go with ${other} of ${first.labels.path}.`);
  }
  const labelArrays = pairs.map((pair) => pair.labels);
  const labels = readLabels(labelArrays, options.task, classNames);

  progress(0.6, 'Preparing the examples');
  const labelWidth = labels.task === 'regression' ? width : 1;
  const rows = held ? undefined : splitRows(rearranged(labels.values, [size], [labelWidth]), options);
  const trained = rows?.train ?? new Int32Array(size).map((_, row) => row);
  const preprocessing = fitInputs(first.inputs, trained);
  const { column, target } = scaled(labels, trained);
  const examples = pairs.map(({ inputs }, at): Examples => {
    const values = at === 0 ? column.values.subarray(0, size * labelWidth) : column.values.subarray(size * labelWidth);
    return { size: inputs.shape[0], inputs: toInputs(inputs, preprocessing, warnings), labels: { ...column, values } };
  });
  const [train, validation] = rows?.validation.length
    ? [rows.train, rows.validation].map((some) => pickExamples(examples[0], some))
    : examples;

  const classes = labels.task === 'classification' ? labels.classes : [];
  return {
    name: listing.name,
    task: labels.task,
    classes,
    target,
    columns: [],
    facts: [
      preprocessing.kind === 'images' ? 'bytes read as images' : 'standardised',
      ...facts,
      ...(labels.task === 'classification' ? labels.facts : []),
    ],
    warnings: [...warnings, ...(target ? [] : unseenClasses(classes, train.labels.values as Int32Array))],
    preprocessing,
    train,
    validation,
  };
}

/** Puts what can be meant into the shape of a batch: one example alone, or a table that still has its labels. */
function asBatch(array: NdArray, fit: Fit, warnings: string[]): NdArray {
  const { path, shape, values } = array;
  const alone = [fit.shape, ...(fit.kind === 'images' ? [fit.shape.slice(0, 2)] : [])];
  if (alone.some((each) => String(each) === String(shape))) return { ...array, shape: [1, ...shape] };
  if (fit.shape.length > 1 || shape.length !== 2 || shape[1] !== fit.shape[0] + 1) return array;
  warnings.push(`The last column of ${path} is taken to be the label, and is left out.`);
  const narrower = [shape[0], fit.shape[0]];
  return { ...array, shape: narrower, values: rearranged(values, narrower, [shape[1], 1]) };
}

export async function readNewArrays({ name, files }: Listing, fit: Fit): Promise<NewInputs> {
  const all = nameArrays(files);
  const inputs = all.filter(({ role }) => role === 'inputs');
  const choices = [
    all,
    inputs,
    inputs.filter(({ split }) => split === 'test'),
    all.filter(({ role }) => role === undefined && inputs.length === 0),
  ];
  const chosen = choices.find(({ length }) => length === 1)?.[0];
  const others = all.filter((array) => array !== chosen).map((array) => array.name);
  if (!chosen) throw new BadData(name, `It is not clear which are the inputs, among ${listed(others)}. Name them x.`);
  const warnings = leftOut(others, `the predictions are for ${chosen.name}`);
  const array = asBatch(await chosen.load(), fit, warnings);
  checkInputs(array);
  const [size] = array.shape;
  const keys = [{ name: 'example', values: Array.from({ length: size }, (_, row) => row) }];
  return { size, inputs: toInputs(array, fit, warnings), keys, warnings };
}
