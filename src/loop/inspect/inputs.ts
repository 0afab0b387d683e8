// What a person gives to "Try it", as the values of one example.
import type * as tf from '@tensorflow/tfjs';
import { fittedOf } from '../../data/attached.ts';
import { gather } from '../../data/columns.ts';
import { encodeNpy } from '../../data/npy.ts';
import { tensorsIn } from '../../graph/nest.ts';
import { sizeOf, type Values } from '../../graph/node.ts';
import type { Preprocessing } from '../../ingest/prepared.ts';
import { fileOf, type SourceFile } from '../../ingest/source.ts';
import { MISSING } from '../../ingest/table/describe.ts';
import { isImageShape } from '../as-pictures.ts';
import { partOf } from '../defaults.ts';
import type { Prediction } from '../events.ts';
import { fieldsOf, picturesOf } from '../pictures.ts';
import type { Setup } from '../setup.ts';
import type { HostBatch } from '../tracing/feeds.ts';
import type { InputForm, TrialInput } from './reports.ts';

/** Nobody types more numbers than this. */
const MOST_NUMBERS = 1024;

export interface Input {
  /** Its place among the batch's tensors. */
  index: number;
  /** Of one example. */
  shape: number[];
  dtype: tf.DataType;
}

/** A model with several inputs has none. */
export function inputOf({ like }: HostBatch): Input | undefined {
  const [input, ...others] = tensorsIn(partOf(like, 'inputs'));
  if (!input || others.length > 0) return undefined;
  return { index: tensorsIn(like).indexOf(input), shape: input.shape.slice(1), dtype: input.dtype };
}

export function formOf({ dataset, classes = [] }: Setup, { shape, dtype }: Input): InputForm | undefined {
  const fit = fittedOf(dataset)?.preprocessing;
  if (fit?.kind === 'table') {
    const fields = fit.features.map((each) => ({
      name: each.name,
      ...(each.type === 'category' && { choices: each.categories }),
    }));
    return { kind: 'row', fields };
  }
  if (fit?.kind !== 'arrays' && isImageShape(shape)) {
    const background = fit?.kind === 'images' ? fit.background : 0;
    return { kind: 'image', height: shape[0], width: shape[1], colour: shape[2] === 3, background };
  }
  const spelled = classes.length > 0 && classes.every((name) => [...name].length === 1);
  if (dtype === 'int32' && shape.length === 1 && spelled) return { kind: 'prompt' };
  return sizeOf(shape) <= MOST_NUMBERS ? { kind: 'numbers', count: sizeOf(shape) } : undefined;
}

export function sampleOf(setup: Setup, batch: HostBatch, row: number): Pick<Prediction, 'image' | 'fields' | 'text'> {
  const input = inputOf(batch)!;
  const size = sizeOf(input.shape);
  const values = [...batch.values()[input.index].subarray(row * size, (row + 1) * size)];
  const { kind } = formOf(setup, input)!;
  if (kind === 'image') return { image: picturesOf(batch, [row])[0] };
  if (kind === 'row') {
    const fields = fieldsOf(setup.dataset, batch, row, Infinity)!;
    return { fields: fields.map(([name, value]) => [name, value === MISSING ? '' : value]) };
  }
  if (kind === 'prompt') {
    // Where only the last few characters have labels, those are the answer.
    const scored = (tensorsIn(partOf(batch.like, 'labels'))[0]?.size ?? 0) / batch.examples;
    const prompt = scored < size ? values.slice(0, size - scored + 1) : values;
    return { text: prompt.map((id) => setup.classes![id]).join('') };
  }
  const fit = fittedOf(setup.dataset)?.preprocessing;
  const { means = [0], deviations = [1] } = fit?.kind === 'arrays' ? fit : {};
  const own = values.map((value, at) => value * deviations[at % means.length] + means[at % means.length]);
  return { text: own.map((value) => Number(value.toPrecision(6))).join(', ') };
}

function parseNumbers(text: string, count: number): Float32Array {
  const words = text.split(/[\s,;[\]]+/).filter(Boolean);
  const bad = words.find((word) => !Number.isFinite(Number(word)));
  if (bad) throw new Error(`“${bad}” is not a number.`);
  if (words.length !== count) throw new Error(`The model takes ${count} numbers, but these are ${words.length}.`);
  return Float32Array.from(words, Number);
}

interface Example {
  values: Values;
  warnings: string[];
}

/** It goes the way of the training files, so that it is encoded as they were. */
async function read(file: SourceFile, preprocessing: Preprocessing): Promise<Example> {
  const { readNewInputs } = await import('../../ingest/read.ts');
  const { inputs, warnings } = await readNewInputs([file], preprocessing, { options: {}, progress() {} });
  return { values: gather(inputs, [0]), warnings };
}

/** `batch` is any of the data set's. */
export async function exampleOf(
  { dataset }: Setup,
  batch: HostBatch,
  given: Exclude<TrialInput, { kind: 'prompt' }>,
): Promise<Example> {
  const { index, shape } = inputOf(batch)!;
  const fit = fittedOf(dataset)?.preprocessing;
  if (given.kind === 'row') {
    const row = JSON.stringify([Object.fromEntries(given.fields)]);
    return read(fileOf('The row', new TextEncoder().encode(row)), fit!);
  }
  if (given.kind === 'numbers') {
    const values = parseNumbers(given.text, sizeOf(shape));
    if (!fit) return { values, warnings: [] };
    return read(fileOf('numbers.npy', encodeNpy({ shape: [1, ...shape], dtype: 'float32' }, values)), fit);
  }
  const file = fileOf(given.file.name, given.file.bytes);
  if (fit) return read(file, fit);
  // The user's own tensors say nothing of their scale, so black and white are the ends of a batch's range.
  const known = Float32Array.from(batch.values()[index]);
  const [least, most] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b)));
  const { values, warnings } = await read(file, {
    kind: 'images',
    shape: [shape[0], shape[1], shape[2] ?? 1],
    background: 0,
  });
  return { values: values.map((value) => least + value * (most - least)), warnings };
}
