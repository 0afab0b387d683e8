// The values that a chart draws: those of every step, or those that are logged under one name.
import { Curve, type Point } from '../../runs/curve.ts';
import type { MetricName } from '../../runs/format.ts';
import type { Metrics } from '../../runs/metrics.ts';
import type { Series } from '../../runs/series.ts';
import type { Span } from './rulers.ts';

export interface Reading {
  step: number;
  value: number;
}

export interface Values {
  /** Of the whole run. */
  curve: Curve;
  /** Of a span of steps, of which the first counts as step 1. */
  within(span: Span): Curve;
  /** The newest value up to a step, as it was measured. */
  at(step: number): Reading | undefined;
}

/** A zoomed chart is drawn again and again, and its span may have a million steps. */
const windows = new WeakMap<object, Map<string, { span: string; curve: Curve }>>();

function windowOf(owner: object, name: string, span: Span, fill: (curve: Curve) => void): Curve {
  const known = windows.get(owner) ?? windows.set(owner, new Map()).get(owner)!;
  if (known.get(name)?.span !== String(span)) {
    const curve = new Curve();
    fill(curve);
    known.set(name, { span: String(span), curve });
  }
  return known.get(name)!.curve;
}

export const valuesOfSteps = (metrics: Metrics, name: MetricName): Values => ({
  curve: metrics.curve(name),
  within: ([from, to]) =>
    windowOf(metrics, name, [from, to], (curve) => {
      for (const { firstStep, columns } of metrics.pieces.filter((piece) => piece.firstStep <= to)) {
        const cut = { ...columns, [name]: columns[name].subarray(0, to - firstStep + 1) };
        curve.addSteps({ firstStep: firstStep - from + 1, columns: cut }, name, 0);
      }
    }),
  at(step) {
    const value = metrics.valueAt(name, step);
    const absent =
      value === undefined || !metrics.valueAt('epoch', step) || (name === 'accuracy' && Number.isNaN(value));
    return absent ? undefined : { step, value };
  },
});

const seriesCurves = new WeakMap<Series, { curve: Curve; length: number }>();

export function valuesOfSeries(series: Series): Values {
  // The curve is brought up to date with the points that came since the last call.
  const entry = seriesCurves.get(series) ?? { curve: new Curve(), length: 0 };
  seriesCurves.set(series, entry);
  for (; entry.length < series.length; entry.length++)
    entry.curve.add(series.steps[entry.length], series.values[entry.length]);
  return {
    curve: entry.curve,
    within: ([from, to]) =>
      windowOf(series, '', [from, Math.min(to, series.lastStep)], (curve) => {
        const end = series.countBefore(to + 1);
        for (let at = series.countBefore(from); at < end; at++)
          curve.add(series.steps[at] - from + 1, series.values[at]);
      }),
    at(step) {
      const at = series.countBefore(step + 1) - 1;
      return at < 0 ? undefined : { step: series.steps[at], value: series.values[at] };
    },
  };
}

interface Drawn {
  /** The steps to draw. Without it, all are. */
  window?: Span;
  /** The steps that the axis spans. Curves with the same span are thinned and smoothed alike. */
  span?: number;
  smoothing: number;
}

export function pointsOf({ curve, within }: Values, { window, span, smoothing }: Drawn): Point[] {
  if (!window) return curve.points(span, smoothing);
  return within(window)
    .points(span, smoothing)
    .map((point) => ({ ...point, step: point.step + window[0] - 1 }));
}
