// The curves that the charts draw.
import { Curve } from '../../runs/curve.ts';
import type { MetricName } from '../../runs/format.ts';
import type { Metrics } from '../../runs/metrics.ts';
import type { Series } from '../../runs/series.ts';

export { Curve, type Point } from '../../runs/curve.ts';

export const curveOf = (metrics: Metrics, name: MetricName): Curve => metrics.curve(name);

const seriesCurves = new WeakMap<Series, { curve: Curve; length: number }>();

/** Of what is logged under one name, brought up to date with the points that came since the last call. */
export function curveOfSeries(series: Series): Curve {
  const entry = seriesCurves.get(series) ?? { curve: new Curve(), length: 0 };
  seriesCurves.set(series, entry);
  for (; entry.length < series.length; entry.length++)
    entry.curve.add(series.steps[entry.length], series.values[entry.length]);
  return entry.curve;
}
