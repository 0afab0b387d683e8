// The settings in which runs, or versions of a run, differ.
import type { RunRecord } from '../../runs/format.ts';
import type { Version } from '../../runs/versions.ts';
import { DEFAULT_SETTINGS } from '../../worker/protocol.ts';
import { counted } from '../wording.ts';

export interface Difference {
  name: string;
  /** One for each that was compared. */
  values: string[];
}

const UNKNOWN = 'unknown';

const differs = ({ values }: Difference): boolean => new Set(values.filter((value) => value !== UNKNOWN)).size > 1;

/** A run from before a setting existed ran with its default. */
export function differingSettings(versions: Version[]): Difference[] {
  const all = versions.map(({ settings, overrides }): Record<string, unknown> => ({
    ...DEFAULT_SETTINGS,
    ...(settings ?? overrides),
  }));
  const names = Object.keys(DEFAULT_SETTINGS);
  return names.map((name) => ({ name, values: all.map((each) => String(each[name])) })).filter(differs);
}

/** Line endings do not count: the editor changes them by itself. */
export const codeOf = ({ source }: Version): string => source.replace(/\r\n?/g, '\n');

/** The settings, and what else a run is made of. Runs with the same code have the same version number. */
export function differencesOf(records: RunRecord[]): Difference[] {
  const codes = [...new Set(records.map(codeOf))];
  const row = (name: string, valueOf: (record: RunRecord) => string): Difference => ({
    name,
    values: records.map(valueOf),
  });
  const others = [
    row('code', (record) => `version ${codes.indexOf(codeOf(record)) + 1}`),
    row('data', ({ data }) => (data ? `${counted(data.examples, 'example')} (${data.sha256.slice(0, 6)})` : UNKNOWN)),
    row('ran on', ({ device }) => device?.name ?? UNKNOWN),
    row('saved model', ({ attachments }) => {
      const files = attachments?.model;
      return files ? `${files[0].name} (${files.at(-1)!.sha256.slice(0, 6)})` : 'none';
    }),
  ];
  return [...differingSettings(records), ...others.filter(differs)];
}
