// What `lockstep train` starts from: a hook file, a run file, or a run file with other hooks or flags.
import { basename, extname } from 'node:path';
import { hashFiles } from '../runs/files.ts';
import { newHistory } from '../runs/history.ts';
import type { WholeRun } from '../runs/whole.ts';
import type { AttachedFile, RunEvent, RunRequest, Settings } from '../worker/protocol.ts';
import { CommandError, EXIT } from './exit.ts';

/** What the command line names. */
export interface Given {
  source?: string;
  flags: Partial<Settings>;
  model?: AttachedFile[];
}

export interface Start {
  run: WholeRun;
  request: Pick<RunRequest, 'source' | 'overrides' | 'model' | 'resumeFrom' | 'edited'>;
  /** What the user should know before it begins. */
  notes: string[];
  /** Takes each event before the run records it. */
  amend?(event: RunEvent): void;
}

export async function startAnew(path: string, { source = '', flags, model }: Given): Promise<Start> {
  const history = newHistory({ number: 1, file: basename(path, extname(path)), source, overrides: flags });
  if (model) {
    const { references, contents } = await hashFiles(model);
    history.record.attachments = { model: references };
    history.contents = contents;
  }
  const run = { history, logs: [], grids: [], checkpoints: [] };
  return { run, request: { source, overrides: flags, model }, notes: [] };
}

/** An editor or git may have changed the line endings, which is no edit. */
const sameText = (a: string, b: string): boolean => a.replace(/\r\n?/g, '\n') === b.replace(/\r\n?/g, '\n');

export async function startFrom(run: WholeRun, path: string, { source, flags, model }: Given): Promise<Start> {
  const { history } = run;
  const { record } = history;
  const resumeFrom = run.checkpoints.at(-1);
  if (!resumeFrom) throw new CommandError(`${path}: The run has no checkpoint, so it cannot resume.`, EXIT.badInput);

  const settings = record.settings ?? record.overrides;
  const attached = record.attachments?.model;
  const hashed = model && (await hashFiles(model));
  const otherModel = hashed && String(hashed.references.map(hashOf)) !== String(attached?.map(hashOf));
  const otherHooks = source !== undefined && !sameText(source, record.source);
  const otherFlags = entriesOf(flags).filter(([name, value]) => value !== settings[name]);
  const changes = [
    ...(otherHooks ? ['the hooks'] : []),
    ...(otherModel ? ['the saved model'] : []),
    ...otherFlags.map(([name, value]) => `${name} (${settings[name] ?? 'unset'} to ${value})`),
  ];
  const held = otherHooks ? entriesOf(record.overrides).filter(([name]) => !(name in flags)) : [];
  const overrides = { ...record.overrides, ...flags };

  return {
    run,
    request: {
      source: otherHooks ? source : record.source,
      // The run's own hooks go on with the settings that they had, whatever the defaults are today.
      overrides: otherHooks ? overrides : { ...settings, ...flags },
      model: model ?? attached?.map(({ name, sha256 }) => ({ name, bytes: history.contents!.get(sha256)! })),
      resumeFrom,
      edited: changes.length > 0,
    },
    notes: [
      changes.length > 0 && `This is an edit of ${path}. It changes ${changes.join(', ')}.`,
      held.length > 0 && `These earlier settings still win over the hook file's: ${held.map(spell).join(', ')}.`,
    ].filter((note) => note !== false),
    amend(event) {
      if (event.type !== 'edited') return;
      event.overrides = overrides;
      if (!otherModel) return;
      record.attachments = { ...record.attachments, model: hashed.references };
      history.contents = new Map([...history.contents!, ...hashed.contents]);
    },
  };
}

const hashOf = ({ sha256 }: { sha256: string }): string => sha256;
const entriesOf = (settings: Partial<Settings>) => Object.entries(settings) as [keyof Settings, unknown][];
const spell = ([name, value]: [string, unknown]): string => `${name} ${value}`;
