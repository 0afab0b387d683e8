// Every curve of a run, step by step: what the CSV and the event file both hold.
import { METRIC_NAMES } from '../format.ts';
import type { History } from '../history.ts';

export interface Curve {
  group: 'train' | 'validation' | 'logged';
  name: string;
  length: number;
  stepAt(index: number): number;
  /** `undefined` where the step has no value. */
  valueAt(index: number): number | undefined;
}

export function curvesOf({ metrics, validations, logged }: History): Curve[] {
  const training = METRIC_NAMES.map((name): Curve => {
    const [epoch, values] = [metrics.columns.epoch, metrics.columns[name]];
    const absent = (at: number): boolean => epoch[at] === 0 || (name === 'accuracy' && Number.isNaN(values[at]));
    return {
      group: 'train',
      name,
      length: metrics.steps,
      stepAt: (at) => at + 1,
      valueAt: (at) => (absent(at) ? undefined : values[at]),
    };
  });
  const validated = (name: string, valueAt: Curve['valueAt']): Curve => ({
    group: 'validation',
    name,
    length: validations.length,
    stepAt: (at) => validations[at].step,
    valueAt,
  });
  const own = validations.map((each) => new Map(Object.entries(each.metrics ?? {})));
  return [
    ...training,
    validated('loss', (at) => validations[at].loss),
    validated('accuracy', (at) => validations[at].accuracy ?? undefined),
    ...[...new Set(own.flatMap((each) => [...each.keys()]))].map((name) => validated(name, (at) => own[at].get(name))),
    ...[...logged.series.values()].map(({ name, length, steps, values }): Curve => ({
      group: 'logged',
      name,
      length,
      stepAt: (at) => steps[at],
      valueAt: (at) => values[at],
    })),
  ];
}

/** The first to have a name keeps it, and a later one gets a leading underscore, as in the JSON lines. */
export function distinct(names: string[]): string[] {
  const taken = new Set<string>();
  for (let name of names) {
    while (taken.has(name)) name = `_${name}`;
    taken.add(name);
  }
  return [...taken];
}

/** Each step that has a value. Of several values of one curve at a step, the last counts. */
export function* rowsOf(curves: Curve[]): Generator<[step: number, values: (number | undefined)[]]> {
  const next = curves.map(() => 0);
  const nextStep = (curve: Curve, at: number): number => (next[at] < curve.length ? curve.stepAt(next[at]) : Infinity);
  for (;;) {
    const step = curves.reduce((least, curve, at) => Math.min(least, nextStep(curve, at)), Infinity);
    if (step === Infinity) return;
    const values = curves.map((curve, at) => {
      let value: number | undefined;
      while (nextStep(curve, at) === step) value = curve.valueAt(next[at]++);
      return value;
    });
    if (values.some((value) => value !== undefined)) yield [step, values];
  }
}
