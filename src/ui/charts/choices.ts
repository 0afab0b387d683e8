// What the user has chosen for a chart of values: how far it is smoothed, and whether its scale is logarithmic.
import { prefer, SMOOTHING, usePreferences } from '../state/preferences.ts';
import type { Chart } from './charts.ts';
import { useInOwnTask } from './own-task.ts';
import { linearScale, logScale, shareScale, type Scale } from './scale.ts';

/** As `Curve.points` takes it. */
export function useSmoothing({ exact }: Chart): number {
  const level = useInOwnTask(usePreferences, ({ smoothing }) => smoothing);
  return exact || level === 0 ? 0 : 2 ** (level - SMOOTHING.usual);
}

export interface LogChoice {
  on: boolean;
  toggle(): void;
}

export function useLogScale({ key }: Pick<Chart, 'key'>): LogChoice {
  const keys = useInOwnTask(usePreferences, ({ logScales }) => logScales);
  const on = keys.includes(key);
  return { on, toggle: () => prefer({ logScales: on ? keys.filter((each) => each !== key) : [...keys, key] }) };
}

/** A zoomed chart fits its values. Any other takes in 0 as well. */
export function scaleFor({ share }: Pick<Chart, 'share'>, values: number[], log: boolean, zoomed: boolean): Scale {
  if (log) return logScale(values);
  return share ? shareScale(values, !zoomed) : linearScale(zoomed ? values : [0, ...values]);
}
