// Reads a hook file's `settings` from its text, without running it.
import { DEFAULT_SETTINGS, type Settings } from '../../worker/protocol.ts';
import { ABSENT, evaluate, property, syntaxOf, type Plain } from '../editor/syntax.ts';

/** A setting that the file leaves out has its default. One that only a run can tell is `undefined`. */
export type FileSettings = Record<keyof Settings, Plain | undefined>;

/** Gives `undefined` for a file that does not parse. */
export function readFileSettings(source: string): FileSettings | undefined {
  const syntax = syntaxOf(source);
  if (!syntax) return undefined;
  const { hooks, constants } = syntax;
  const settings = property(hooks, 'settings', constants);
  const entries = Object.entries(DEFAULT_SETTINGS).map(([name, fallback]) => {
    const found = property(settings, name, constants);
    return [name, found === ABSENT ? fallback : evaluate(found, constants)];
  });
  return Object.fromEntries(entries) as FileSettings;
}
