// The value axis of a chart.
import { measure, percent } from '../wording.ts';

/** The ticks of a value axis, and how a tick is written. The axis reaches from the first to the last. */
export interface Scale {
  ticks: number[];
  tick(place: number): string;
  /** Given for an axis that is not linear: where a value lies, or NaN. The ticks are then such places. */
  place?(value: number): number;
  /** Given for one that is logarithmic only past this value. */
  knee?: number;
}

/** Round values, 1, 2 or 5 times a power of ten apart, that reach from `low` to `high` or just past them. */
export function ticksOver(low: number, high: number, leastGap = 0): number[] {
  const rough = Math.max(high / 5 - low / 5 || Math.abs(high) / 5 || 0.2, leastGap, Math.abs(high) * 1e-10, 1e-300);
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * ([1, 2, 5].find((factor) => factor * power >= rough * (1 - 1e-9)) ?? 10);
  const first = Math.floor(low / gap);
  const last = Math.max(Math.ceil(high / gap), first + 1);
  return Array.from({ length: last - first + 1 }, (_, index) => Number(((first + index) * gap).toPrecision(12)));
}

/** The least and the greatest of those that are finite. There may be too many to spread into `Math.min`. */
export function extentOf(values: number[]): [number, number] {
  const finite = values.filter(Number.isFinite);
  const pick = (better: typeof Math.min): number => finite.reduce((a, b) => better(a, b), finite[0] ?? 0);
  return [pick(Math.min), pick(Math.max)];
}

export function linearScale(values: number[]): Scale {
  const ticks = ticksOver(...extentOf(values));
  // Close ticks need more digits to differ.
  const digits = [3, 4, 5].find((most) => ticks.every((tick) => Number(tick.toPrecision(most)) === tick)) ?? 6;
  return { ticks, tick: (value) => measure(value, digits) };
}

/** For shares from 0 to 1, which a metric of the user's may pass. `whole` shows all of that range. */
export function shareScale(values: number[], whole = true): Scale {
  const [low, high] = extentOf(whole ? [0, 1, ...values] : values);
  const ticks = low === 0 && high === 1 ? [0, 0.25, 0.5, 0.75, 1] : ticksOver(low, high);
  return { ticks, tick: (value) => `${measure(100 * value)}%` };
}

/** Values of 0 and below have no place on it. */
export function logScale(values: number[]): Scale {
  const place = (value: number): number => (value > 0 ? Math.log10(value) : NaN);
  const [low, high] = extentOf(values.map(place));
  const [first, last] = [Math.floor(low), Math.ceil(high) + 1];
  const fine = Array.from({ length: last - first + 1 }, (_, at) => [1, 2, 5].map((each) => first + at + place(each)))
    .flat()
    .filter((_, at, all) => (all[at + 1] ?? Infinity) > low && (all[at - 1] ?? -Infinity) < high);
  const ticks = fine.length > 1 && fine.length <= 7 ? fine : ticksOver(low, high, 1);
  return { ticks, tick: (exponent) => measure(10 ** exponent, 3), place };
}

/** How a measured value is written: in a key, and with all that float32 knows of it in a readout. */
export const briefly = (value: number, share?: boolean): string => (share ? percent(value) : measure(value));
export const exactly = (value: number, share?: boolean): string =>
  share && Number.isFinite(value) ? `${measure(100 * value, 5)}%` : measure(value, 7);
