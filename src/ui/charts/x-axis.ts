// The x axis of a chart, with its zoom and its cursor. All charts by step share those, and a logged plot has its own.
import { useState } from 'react';
import { createStore, useStore, type StoreApi } from 'zustand';
import type { History } from '../../runs/history.ts';
import { usePreferences } from '../state/preferences.ts';
import { useRuns } from '../state/runs.ts';
import { count, measure } from '../wording.ts';
import { useInOwnTask } from './own-task.ts';
import { rulerOf, stepAt, stepsIn, type Ruler, type Span } from './rulers.ts';
import { ticksOver } from './scale.ts';

interface View {
  zoom?: Span;
  cursor?: number;
  /** What a drag has covered. */
  brush?: Span;
}

export interface XAxis {
  name: string;
  /** All of it, and the part that is shown. */
  whole: Span;
  domain: Span;
  ticks: number[];
  tick(x: number): string;
  /** Where the cursor can stand. */
  ruler: Ruler;
  view: StoreApi<View>;
  zoomed: boolean;
}

/** One run on an axis. */
export interface Course extends Ruler {
  /** The steps that are shown, if the axis is zoomed. */
  window?: Span;
  shows(step: number): boolean;
}

export interface RunAxis extends XAxis {
  courseOf(history: History): Course | undefined;
  /** Says where the cursor is. */
  describe(x: number): string;
}

const shared = createStore<View>(() => ({}));

export const resetZoom = (view = shared): void => view.setState({ zoom: undefined });

usePreferences.subscribe((now, before) => now.xUnit !== before.xUnit && resetZoom());
useRuns.subscribe((now, before) => now.open?.record.id !== before.open?.record.id && resetZoom());

const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const WHOLE = new Intl.NumberFormat('en', { maximumSignificantDigits: 12 });

const ticksIn = ([from, to]: Span, leastGap = 0): number[] =>
  ticksOver(from, to, leastGap).filter((tick) => tick >= from && tick <= to);

const TIME_UNITS = [
  { name: 'h', seconds: 3600 },
  { name: 'min', seconds: 60 },
  { name: 's', seconds: 1 },
];

const timeUnitFor = (seconds: number): (typeof TIME_UNITS)[number] =>
  TIME_UNITS.find((unit) => seconds >= 3 * unit.seconds) ?? TIME_UNITS.at(-1)!;

function timeTicks([from, to]: Span): Pick<XAxis, 'ticks' | 'tick'> {
  const { name, seconds } = timeUnitFor(to - from);
  const ticks = ticksIn([from / seconds, to / seconds]).map((tick) => tick * seconds);
  return { ticks, tick: (x) => `${measure(x / seconds, 6)} ${name}` };
}

/** The axis of one run, or of several. Time gives way to steps if none of them has a record of it. */
export function useRunAxis(histories: History[]): RunAxis {
  const wanted = useInOwnTask(usePreferences, ({ xUnit }) => xUnit);
  const zoom = useInOwnTask(shared, (view) => view.zoom);
  const unit = histories.some((history) => rulerOf(history, wanted)) ? wanted : 'step';
  const endOf = ({ at, steps }: Ruler): number => at(steps);
  const ruler = histories
    .flatMap((history) => rulerOf(history, unit) ?? [])
    .reduce((a, b) => (endOf(b) > endOf(a) ? b : a), { steps: 0, at: () => 0 });
  const whole: Span = [0, unit === 'step' ? Math.max(endOf(ruler), 5) : endOf(ruler) || 1];
  // The zoom may be of a longer run.
  const zoomed = zoom !== undefined && unit === wanted && zoom[0] < whole[1];
  const domain = zoomed ? zoom : whole;
  return {
    ...{ name: unit, whole, domain, ruler, zoomed, view: shared },
    ...(unit === 'time'
      ? timeTicks(domain)
      : { ticks: ticksIn(domain, Number(unit === 'step')), tick: (x: number) => (zoomed ? WHOLE : COMPACT).format(x) }),
    courseOf(history) {
      const own = rulerOf(history, unit);
      const window = own && zoomed ? stepsIn(own, domain) : undefined;
      return own && { ...own, window, shows: (step) => !window || (step >= window[0] && step <= window[1]) };
    },
    describe(x) {
      const step = `step ${count(stepAt(ruler, x))}`;
      const place = unit === 'time' ? `${measure(x)} s` : `epoch ${measure(x)}`;
      return unit === 'step' ? step : histories.length > 1 ? place : `${place}, ${step}`;
    },
  };
}

/** The axis of a logged plot. `places` are those of its points, and may be the exponents of their values. */
export function usePlaceAxis(name: string, places: number[], ticks: number[], valueAt: (x: number) => number): XAxis {
  const [view] = useState(() => createStore<View>(() => ({})));
  const zoom = useStore(view, (now) => now.zoom);
  const sorted = [...new Set(places)].sort((a, b) => a - b);
  const whole: Span = [ticks[0], ticks[ticks.length - 1]];
  return {
    ...{ name, whole, view, domain: zoom ?? whole, zoomed: zoom !== undefined },
    ticks: zoom ? ticksIn(zoom) : ticks,
    tick: (x) => measure(valueAt(x), 3),
    ruler: { steps: sorted.length, at: (step) => sorted[step - 1] },
  };
}
