// What all charts have in common.
import type { XAxisProps, YAxisProps } from 'recharts';
import { ticksOver } from './rows.ts';

export const MARGIN = { top: 8, right: 12, bottom: 0, left: 0 };
export const AXIS = { tickLine: false, tick: { fill: 'var(--muted)', fontSize: 10 } };
export const SERIES = { isAnimationActive: false, activeDot: false };
/** More dots than this would hide their line. */
export const MOST_DOTS = 40;

const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export function stepAxis(newestStep = 0): XAxisProps {
  const lastStep = Math.max(newestStep, 5);
  return {
    ...AXIS,
    dataKey: 'step',
    type: 'number',
    domain: [0, lastStep],
    ticks: ticksOver(0, lastStep, 1).filter((step) => step <= lastStep),
    tickFormatter: (step: number) => COMPACT.format(step),
    interval: 0,
    height: 20,
    stroke: 'var(--line-strong)',
  };
}

export function valueAxis(ticks: number[], tickFormatter: (value: number) => string): YAxisProps {
  const domain = [ticks[0], ticks[ticks.length - 1]];
  return { ...AXIS, domain, ticks, tickFormatter, interval: 0, axisLine: false, width: 42 };
}
