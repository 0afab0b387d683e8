// What `lockstep train` starts from: a hook file, a run file, or a run file with other hooks or flags.
import { basename, extname } from 'node:path';
import { attachedFiles, hashFiles, type Contents } from '../runs/files.ts';
import { ATTACHMENT_KINDS, type Attachments } from '../runs/format.ts';
import { newHistory } from '../runs/history.ts';
import type { WholeRun } from '../runs/whole.ts';
import type { RunEvent, RunRequest, Settings } from '../worker/protocol.ts';
import type { Attached } from './attachments.ts';
import { CommandError, EXIT } from './exit.ts';

/** What the command line names. */
export interface Given {
  source?: string;
  flags: Partial<Settings>;
  attached: Attached;
}

export interface Start {
  run: WholeRun;
  request: Pick<RunRequest, 'source' | 'overrides' | 'model' | 'data' | 'resumeFrom' | 'edited'>;
  /** What the user should know before it begins. */
  notes: string[];
  /** Takes each event before the run records it. */
  amend?(event: RunEvent): void;
}

async function hashAll(attached: Attached): Promise<{ attachments: Attachments; contents: Contents }> {
  const all = { attachments: {} as Attachments, contents: new Map() };
  for (const kind of ATTACHMENT_KINDS) {
    if (!attached[kind]) continue;
    const { references, contents } = await hashFiles(attached[kind]);
    all.attachments[kind] = references;
    all.contents = new Map([...all.contents, ...contents]);
  }
  return all;
}

export async function startAnew(path: string, { source = '', flags, attached }: Given): Promise<Start> {
  const history = newHistory({ number: 1, file: basename(path, extname(path)), source, overrides: flags });
  const { attachments, contents } = await hashAll(attached);
  if (contents.size > 0) [history.record.attachments, history.contents] = [attachments, contents];
  const run = { history, logs: [], grids: [], checkpoints: [] };
  return { run, request: { source, overrides: flags, ...attached }, notes: [] };
}

/** An editor or git may have changed the line endings, which is no edit. */
const sameText = (a: string, b: string): boolean => a.replace(/\r\n?/g, '\n') === b.replace(/\r\n?/g, '\n');

export async function startFrom(run: WholeRun, path: string, { source, flags, attached }: Given): Promise<Start> {
  const { history } = run;
  const { record } = history;
  const resumeFrom = run.checkpoints.at(-1);
  if (!resumeFrom) throw new CommandError(`${path}: The run has no checkpoint, so it cannot resume.`, EXIT.badInput);

  const settings = record.settings ?? record.overrides;
  const hashed = await hashAll(attached);
  const otherFiles = ATTACHMENT_KINDS.filter(
    (kind) =>
      attached[kind] &&
      String(hashed.attachments[kind]!.map(hashOf)) !== String(record.attachments?.[kind]?.map(hashOf)),
  );
  const otherHooks = source !== undefined && !sameText(source, record.source);
  const otherFlags = entriesOf(flags).filter(([name, value]) => value !== settings[name]);
  const changes = [
    ...(otherHooks ? ['the hooks'] : []),
    ...otherFiles.map((kind) => (kind === 'model' ? 'the saved model' : 'the data')),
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
      ...attachedFiles(record.attachments, history.contents),
      ...attached,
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
      if (otherFiles.length === 0) return;
      record.attachments = { ...record.attachments, ...hashed.attachments };
      history.contents = new Map([...(history.contents ?? []), ...hashed.contents]);
    },
  };
}

const hashOf = ({ sha256 }: { sha256: string }): string => sha256;
const entriesOf = (settings: Partial<Settings>) => Object.entries(settings) as [keyof Settings, unknown][];
const spell = ([name, value]: [string, unknown]): string => `${name} ${value}`;
