// How the user likes the screen. It is remembered, and each tab keeps to its own until it is loaded again.
import { create } from 'zustand';
import { loadJson, storeJson } from './local-storage.ts';

export const THEMES = ['system', 'light', 'dark'] as const;
export const X_UNITS = ['step', 'epoch', 'time'] as const;

/** Each level doubles the smoothing, and 0 is none. */
export const SMOOTHING = { usual: 5, most: 10 };

export interface Preferences {
  theme: (typeof THEMES)[number];
  /** The share of each pane, in percent, by the name of its group. */
  panes: Record<string, Record<string, number>>;
  xUnit: (typeof X_UNITS)[number];
  smoothing: number;
  /** The keys of the charts that have a log scale. */
  logScales: string[];
  /** The ids of the compared runs, with `null` for a gap. Until the user chooses, they follow the open run. */
  compared?: readonly (string | null)[];
}

const DEFAULTS: Preferences = { theme: 'system', panes: {}, xUnit: 'step', smoothing: SMOOTHING.usual, logScales: [] };

const allOf = (value: unknown, holds: (each: unknown) => boolean): boolean =>
  typeof value === 'object' && value !== null && Object.values(value).every(holds);

const USABLE: Record<keyof Preferences, (value: unknown) => boolean> = {
  theme: (value) => THEMES.some((theme) => theme === value),
  panes: (value) => allOf(value, (group) => allOf(group, (share) => typeof share === 'number' && share > 0)),
  xUnit: (value) => X_UNITS.some((unit) => unit === value),
  smoothing: (value) => typeof value === 'number' && value >= 0 && value <= SMOOTHING.most,
  logScales: Array.isArray,
  compared: (value) => Array.isArray(value) && allOf(value, (id) => id === null || typeof id === 'string'),
};

export function parsePreferences(stored: unknown): Preferences {
  const usable = Object.entries(stored ?? {}).filter(
    ([name, value]) => Object.hasOwn(USABLE, name) && USABLE[name as keyof Preferences](value),
  );
  return { ...DEFAULTS, ...Object.fromEntries(usable) };
}

const load = (): Preferences => parsePreferences(loadJson('preferences'));

export const usePreferences = create<Preferences>(load);

export function prefer(change: Partial<Preferences>): void {
  usePreferences.setState(change);
  storeJson('preferences', { ...load(), ...change });
}
