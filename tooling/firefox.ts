// Finds the Firefox that the tests use.
import { findProgram } from '../src/cli/browser.ts';

export const findFirefox = (): string | undefined =>
  [process.env.LOCKSTEP_FIREFOX, 'firefox-esr', 'firefox', '/Applications/Firefox.app/Contents/MacOS/firefox']
    .map((name) => name && findProgram(name))
    .find(Boolean);

export function requireFirefox(): string {
  const found = findFirefox();
  if (found) return found;
  throw new Error('Found no Firefox. Install it, or set LOCKSTEP_FIREFOX to its path.');
}
