// What `--model` and `--data` attach to a run.
import { summaryIn } from '../ingest/packed.ts';
import type { DataOptions } from '../ingest/source.ts';
import type { RunRequest } from '../worker/protocol.ts';
import { readDataAt } from './data-files.ts';
import { partFlags } from './data-flags.ts';
import { readModelFiles } from './model-files.ts';
import type { Terminal } from './terminal.ts';
import { plain } from './wording.ts';

export interface AttachmentFlags extends DataOptions {
  model?: string;
  data?: string;
}

export type Attached = Pick<RunRequest, 'model' | 'data'>;

/** Gives the files, and the flags that are left. */
export async function readAttachments<Flags extends AttachmentFlags>(
  flags: Flags,
  terminal: Terminal,
): Promise<[Attached, Omit<Flags, keyof AttachmentFlags>]> {
  const { model, data, ...others } = flags;
  const [options, rest] = partFlags(others, data);
  const attached: Attached = {};
  if (model !== undefined) attached.model = await readModelFiles(model);
  if (data !== undefined) {
    attached.data = await readDataAt(data, options);
    for (const warning of summaryIn(attached.data[0]).warnings) terminal.print(`warning: ${plain(warning)}`);
  }
  return [attached, rest as Omit<Flags, keyof AttachmentFlags>];
}
