// What all charts have in common.
import type { XAxisProps, YAxisProps } from 'recharts';
import { measure, percent } from '../wording.ts';
import type { Mark } from './marks.ts';
import { ticksOver } from './rows.ts';

export const MARGIN = { top: 8, right: 12, bottom: 0, left: 0 };
/** Given a width, recharts measures each label for wrapping, and so lays out the page. */
export const AXIS = { tickLine: false, tick: { fill: 'var(--muted)', fontSize: 10, width: 0 } };
export const SERIES = { isAnimationActive: false, activeDot: false };
/** More dots than this would hide their line. */
export const MOST_DOTS = 40;

const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** The marks' flags stand above the plot. */
export const marginFor = (marks: Mark[]): typeof MARGIN => (marks.length > 0 ? { ...MARGIN, top: 18 } : MARGIN);

export const lastStepOf = (newestStep = 0, marks: Mark[] = []): number =>
  Math.max(newestStep, 5, ...marks.map(({ step }) => step));

export const stepTicks = (lastStep: number): number[] => ticksOver(0, lastStep, 1).filter((step) => step <= lastStep);

export const stepLabel = (step: number): string => COMPACT.format(step);

export function stepAxis(newestStep?: number, marks?: Mark[]): XAxisProps {
  const lastStep = lastStepOf(newestStep, marks);
  return {
    ...AXIS,
    dataKey: 'step',
    type: 'number',
    domain: [0, lastStep],
    ticks: stepTicks(lastStep),
    tickFormatter: stepLabel,
    interval: 0,
    height: 20,
    stroke: 'var(--line-strong)',
  };
}

/** The x axis of a logged plot, on which a place may be the exponent of a value. */
export function placeAxis(ticks: number[], valueAt: (place: number) => number): XAxisProps {
  const domain = [ticks[0], ticks[ticks.length - 1]];
  return { ...stepAxis(), dataKey: 'x', domain, ticks, tickFormatter: (place: number) => measure(valueAt(place), 3) };
}

export function valueAxis(ticks: number[], tickFormatter: (value: number) => string): YAxisProps {
  const domain = [ticks[0], ticks[ticks.length - 1]];
  return { ...AXIS, domain, ticks, tickFormatter, interval: 0, axisLine: false, width: 42 };
}

/** The ticks of a value axis, and how a tick and a measured value are written. */
export interface Scale {
  ticks: number[];
  tick(value: number): string;
  exact(value: number): string;
  /** Given for an axis that is logarithmic past `knee`: where a value lies. The ticks are then such places. */
  place?(value: number): number;
  knee?: number;
}

export const scaleOf = (share: boolean | undefined, ticks: number[]): Scale =>
  share
    ? { ticks: [0, 0.25, 0.5, 0.75, 1], tick: (value) => percent(value, 0), exact: (value) => percent(value) }
    : { ticks, tick: (value) => measure(value, 3), exact: (value) => measure(value) };
