import { expect, test } from 'vitest';
import { parsePreferences } from './preferences.ts';

test('what is stored is taken as far as it is usable', () => {
  const usable = { theme: 'dark', compared: ['a', null], panes: { rows: { editor: 60, console: 40 } } };
  const defaults = parsePreferences(undefined);
  expect(parsePreferences({ ...usable, xUnit: 'year', smoothing: 99, constructor: 1 })).toEqual({
    ...defaults,
    ...usable,
  });
  for (const other of [null, 'text', [1], { panes: { rows: null } }]) expect(parsePreferences(other)).toEqual(defaults);
});
