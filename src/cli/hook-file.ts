// Reads a hook file from the disk or from a pipe.
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { decodeHookFile, MOST_HOOK_FILE_BYTES, type HookFile } from '../ingest/hook-file.ts';
import { CommandError, EXIT, readProblem } from './exit.ts';

export async function readHookFile(path: string): Promise<HookFile> {
  const refuse = (problem: string): never => {
    throw new CommandError(`${path}: ${problem}`, EXIT.badInput);
  };
  // A pipe has no size to ask for, so read at most one byte past the limit.
  const bytes = await buffer(createReadStream(path, { end: MOST_HOOK_FILE_BYTES })).catch(
    (error: NodeJS.ErrnoException) =>
      refuse(error.code === 'EISDIR' ? 'This is a folder. Name the hook file in it.' : readProblem(error)),
  );
  try {
    return decodeHookFile(bytes);
  } catch (error) {
    return refuse((error as Error).message);
  }
}
