// How numbers, times and runs are written on the screen.

const WHOLE = new Intl.NumberFormat('en');

export const count = (value: number): string => WHOLE.format(value);

export const counted = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

/** A measured value to `digits` significant digits, with an exponent where that is shorter. */
export function measure(value: number, digits = 4): string {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size >= 1e5 || size < 1e-3 ? rounded.toExponential().replace('e+', 'e') : String(rounded);
}

export const percent = (fraction: number, decimals = 1): string =>
  Number.isFinite(fraction) ? `${(100 * fraction).toFixed(decimals)}%` : String(fraction);

export function bytes(value: number): string {
  const thousands = Math.min(3, Math.floor(Math.log10(Math.max(value, 1)) / 3));
  return `${measure(value / 1000 ** thousands, 3)} ${['B', 'kB', 'MB', 'GB'][thousands]}`;
}

export function duration(seconds: number): string {
  const whole = Math.max(1, Math.round(seconds));
  if (whole < 60) return `${whole} s`;
  if (whole < 600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(whole / 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return counted(Math.round(minutes / (24 * 60)), 'day');
}

/** Making it takes some tens of milliseconds, which the page's loading does without. */
let moments: Intl.DateTimeFormat | undefined;

/** `time` is in milliseconds since 1970. */
export function moment(time: number): string {
  moments ??= new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
  return Number.isNaN(new Date(time).getTime()) ? 'unknown' : moments.format(time);
}

export { runName } from '../runs/history.ts';
