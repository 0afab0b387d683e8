// Run files and exports on the disk. A file is replaced whole or not at all.
import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { access, constants, open, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { BadFile } from '../runs/file/bad-file.ts';
import { readRunFile } from '../runs/file/read.ts';
import { blobSource, type ByteSource } from '../ingest/archive/zip-directory.ts';
import type { WholeRun } from '../runs/whole.ts';
import { CommandError, EXIT, readProblem, writeProblem } from './exit.ts';

/** Node reads less than 2 GiB at a time. */
const MOST_READ_BYTES = 2 ** 30;

async function readRunAt(path: string): Promise<WholeRun> {
  const found = await stat(path);
  if (found.isDirectory()) throw new BadFile('This is a folder. A run file is a zip: pack the folder into one.');
  // A zip's list of contents is at its end, and a pipe cannot seek.
  if (!found.isFile() && !found.isFIFO()) throw new BadFile('This is neither a file nor a pipe.');
  if (found.isFIFO()) return readRunFile(blobSource(new Blob([await readFile(path)])));
  const file = await open(path);
  const read: ByteSource['read'] = async (start, end) => {
    const bytes = new Uint8Array(end - start);
    for (let at = 0; at < bytes.length; at += MOST_READ_BYTES)
      await file.read(bytes, at, Math.min(MOST_READ_BYTES, bytes.length - at), start + at);
    return bytes;
  };
  return readRunFile({ size: (await file.stat()).size, read }).finally(() => file.close());
}

export function readRun(path: string): Promise<WholeRun> {
  return readRunAt(path).catch((error: NodeJS.ErrnoException) => {
    if (!(error instanceof BadFile) && !error.syscall) throw error;
    throw new CommandError(`${path}: ${readProblem(error)}`, EXIT.badInput);
  });
}

const temporaryBeside = (path: string): string =>
  join(dirname(path), `.lockstep-${randomBytes(6).toString('hex')}.tmp`);

/** Through a symbolic link, the file that it names is replaced. */
const resolved = (path: string): Promise<string> => realpath(path).catch(() => path);

/** `inputs` are files that must not be written over. */
export async function checkWritable(path: string, inputs: (string | undefined)[] = []): Promise<void> {
  try {
    const target = await resolved(path);
    const found = await stat(target).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
    });
    if (path === '' || path.endsWith('/') || path.endsWith(sep) || found?.isFile() === false)
      throw new Error('This is a folder or a device. Name a file, such as run.zip.');
    for (const input of inputs)
      if (input && (await resolved(input)) === target) throw new Error('This is an input. Name another file.');
    if (found) await access(target, constants.W_OK);
    const probe = temporaryBeside(target);
    await writeFile(probe, '', { flag: 'wx' });
    await rm(probe);
  } catch (error) {
    throw new CommandError(`Cannot write ${path}: ${writeProblem(error as Error)}`, EXIT.badInput);
  }
}

export async function replaceFile(path: string, pieces: Uint8Array[]): Promise<void> {
  const target = await resolved(path);
  const temporary = temporaryBeside(target);
  const discard = (): void => rmSync(temporary, { force: true });
  process.once('exit', discard);
  try {
    const file = await open(temporary, 'wx', (await stat(target).catch(() => undefined))?.mode);
    await writeFile(file, pieces)
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(temporary, target);
  } catch (error) {
    discard();
    throw new CommandError(`Cannot write ${path}: ${writeProblem(error as Error)}`, EXIT.failed);
  } finally {
    process.off('exit', discard);
  }
}
