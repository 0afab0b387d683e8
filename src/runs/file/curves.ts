// The numbers of every step, and those that hooks have logged, as the tensors of a run file.
import { METRIC_NAMES, type MetricChunk } from '../format.ts';
import { Logged, MOST_NAMES } from '../logged.ts';
import { Metrics } from '../metrics.ts';
import { corrupt, quoted } from './bad-file.ts';
import { MOST_STEPS } from './limits.ts';
import type { Tensor } from './safetensors.ts';

export const METRICS = 'metrics.safetensors';
export const SERIES = 'series.safetensors';
const [STEPS, VALUES] = ['steps/', 'values/'];

export function metricTensors({ columns, steps, marks }: Metrics): Tensor[] {
  const tensors = METRIC_NAMES.map((name): Tensor => ({
    name,
    dtype: 'F64',
    shape: [steps],
    values: columns[name].slice(0, steps),
  }));
  if (marks.length === 0) return tensors;
  const values = new Uint8Array(steps);
  values.set(marks.subarray(0, steps));
  return [...tensors, { name: 'marks', dtype: 'U8', shape: [steps], values }];
}

export function metricsFrom(tensors: Tensor[]): Metrics {
  const given = new Map(tensors.map(({ name, values }) => [name, values]));
  const steps = given.get('loss')?.length ?? 0;
  if (steps > MOST_STEPS) throw corrupt(METRICS, 'has too many steps');
  const columns = METRIC_NAMES.map((name) => {
    const values = given.get(name) ?? new Float64Array(steps).fill(name === 'epoch' ? 1 : NaN);
    if (values.length !== steps) throw corrupt(METRICS, `has ${values.length} values of ${name}, but ${steps} of loss`);
    return [name, values];
  });
  const marks = given.get('marks');
  if (marks && !(marks instanceof Uint8Array && marks.length === steps))
    throw corrupt(METRICS, `must have its marks as U8, one for each of its ${steps} steps`);
  return Metrics.fromChunks([{ firstStep: 1, columns: Object.fromEntries(columns) as MetricChunk['columns'], marks }]);
}

export const seriesTensors = ({ series }: Logged): Tensor[] =>
  [...series.values()].flatMap(({ name, steps, values, length }): Tensor[] => [
    { name: STEPS + name, dtype: 'I32', shape: [length], values: new Int32Array(steps.subarray(0, length)) },
    { name: VALUES + name, dtype: 'F64', shape: [length], values: values.slice(0, length) },
  ]);

export function loggedFrom(tensors: Tensor[]): Logged {
  const given = new Map(tensors.map(({ name, values }) => [name, values]));
  const names = [...given.keys()].flatMap((key) => (key.startsWith(VALUES) ? key.slice(VALUES.length) : []));
  if (names.length > MOST_NAMES) throw corrupt(SERIES, `has more than ${MOST_NAMES} series`);
  const logged = new Logged();
  for (const name of names) {
    const [steps, values] = [given.get(STEPS + name), given.get(VALUES + name)!];
    const rise = steps instanceof Int32Array && steps.every((step, at) => step >= (steps[at - 1] ?? 0));
    if (!rise || steps.length !== values.length)
      throw corrupt(SERIES, `lacks rising I32 steps for the values of ${quoted(name)}`);
    logged.seriesOf(name).append({ steps: new Uint32Array(steps), values: new Float64Array(values) });
  }
  return logged;
}
