// Which charts a run has: those of every run, and one for each name that its hooks log or validate.
import type { Curve } from '../../runs/curve.ts';
import type { MetricName, Validation } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { MOST_NAMES } from '../../runs/logged.ts';
import { valuesOfSeries, valuesOfSteps, type Reading, type Values } from './curve.ts';

export interface Chart {
  key: string;
  title: string;
  /** Shown while there is nothing to draw. */
  about: string;
  values?(history: History): Values | undefined;
  validated?(validation: Validation): number | null;
  /** The values are shares from 0 to 1. */
  share?: boolean;
  /** The values have no noise, so they are not smoothed. */
  exact?: boolean;
  /** It is the loss or the gradient norm: it marks the steps that were not finite, and its axis copes with a blow-up. */
  vital?: boolean;
}

const ofEveryStep = (metric: MetricName, chart: Omit<Chart, 'key' | 'values'>): Chart => ({
  ...chart,
  key: metric,
  values: ({ metrics }) => valuesOfSteps(metrics, metric),
});

export const LOSS = ofEveryStep('loss', {
  title: 'Loss',
  about: 'The loss of every step, and of each validation.',
  validated: ({ loss }) => loss,
  vital: true,
});
const GRADIENT_NORM = ofEveryStep('gradNorm', {
  title: 'Gradient norm',
  about: 'The global norm of the gradients, before clipping.',
  vital: true,
});
const ACCURACY = ofEveryStep('accuracy', {
  title: 'Accuracy',
  about: 'The share of examples that a classifier gets right.',
  validated: ({ accuracy }) => accuracy,
  share: true,
});

export const RATE = ofEveryStep('lr', {
  title: 'Learning rate',
  about: 'The learning rate of every step.',
  exact: true,
});

const named = (name: string): Chart => ({
  key: `logged ${name}`,
  title: name,
  about: 'None of its values is finite.',
  values({ logged }) {
    const series = logged.series.get(name);
    return series && valuesOfSeries(series);
  },
  validated: ({ metrics = {} }) => (Object.hasOwn(metrics, name) ? metrics[name] : null),
});

export const byName = new Intl.Collator('en', { numeric: true }).compare;

function lacksAccuracy({ metrics, validations }: History): boolean {
  const validated = validations.some(({ accuracy }) => accuracy !== null);
  return metrics.steps > 0 && metrics.curve('accuracy').lastStep === 0 && !validated;
}

function namesOf({ logged, validations }: History): Set<string> {
  const names = new Set(logged.series.keys());
  for (const { metrics = {} } of validations) {
    for (const name of Object.keys(metrics)) if (names.size < MOST_NAMES) names.add(name);
  }
  return names;
}

/** The charts that any of these runs has. `crowded` says that there may be more names than charts. */
export function chartsOf(histories: History[]): { first: Chart[]; others: Chart[]; crowded: boolean } {
  const names = [...new Set(histories.flatMap((history) => [...namesOf(history)]))].slice(0, MOST_NAMES);
  const accuracy = histories.length > 0 && histories.every(lacksAccuracy) ? [] : [ACCURACY];
  return {
    first: [LOSS, GRADIENT_NORM],
    others: [...accuracy, ...names.sort(byName).map(named)],
    crowded: Math.max(names.length, ...histories.map(({ logged }) => logged.plots.size)) >= MOST_NAMES,
  };
}

export function validationsOf({ validated }: Chart, history?: History): Reading[] {
  return (history?.validations ?? []).flatMap((validation) => {
    const value = validated?.(validation) ?? null;
    return value === null ? [] : [{ step: validation.step, value }];
  });
}

/** Of the validations, the one that is nearest to `step`, if it is within `reach` steps. */
export function validationNear(validations: Reading[], step: number, reach: number): Reading | undefined {
  const distance = (each: Reading): number => Math.abs(each.step - step);
  const nearest = validations.reduce((a, b) => (distance(b) < distance(a) ? b : a), validations[0]);
  return nearest && distance(nearest) <= reach ? nearest : undefined;
}

/** The figure that stands for the end of a run's training curve. */
export function lastReading(chart: Chart, curve?: Curve): number | undefined {
  if (!curve?.lastStep) return undefined;
  return chart.exact || !Number.isFinite(curve.lastValue) ? curve.lastValue : curve.points().at(-1)!.smoothed!;
}
