// Reads the data that a path names: here where it can, and in the browser where it is images.
import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { checkLimit } from '../ingest/limits.ts';
import { packData, type PackedFile } from '../ingest/packed.ts';
import { BadData, NeedsBrowser, type DataOptions, type SourceFile } from '../ingest/source.ts';
import type { AttachedFile } from '../worker/protocol.ts';
import { flagOf } from './data-flags.ts';
import { CommandError, EXIT, readProblem } from './exit.ts';
import { plain } from './wording.ts';

/** Paths begin with the name of what was given, as they do when it is dropped on the page. */
async function listFiles(path: string): Promise<SourceFile[]> {
  const files: SourceFile[] = [];
  async function visit(place: string, shown: string, above: string[]): Promise<void> {
    const refuse = (error: NodeJS.ErrnoException): never => {
      throw new BadData(place, readProblem(error));
    };
    const found = await stat(place).catch(refuse);
    const read = (): Promise<Uint8Array<ArrayBuffer>> =>
      readFile(place).then(({ buffer, byteOffset, length }) => new Uint8Array(buffer, byteOffset, length), refuse);
    if (found.isFile()) checkLimit(path, 'files', files.push({ path: shown, size: found.size, read }));
    else if (found.isDirectory()) {
      const real = await realpath(place);
      if (above.includes(real)) throw new BadData(place, 'This is a link to a folder that holds it.');
      for (const name of (await readdir(place).catch(refuse)).sort())
        await visit(join(place, name), `${shown}/${name}`, [...above, real]);
    } else if (above.length === 0) throw new BadData(place, 'This is neither a file nor a folder.');
  }
  await visit(path, basename(resolve(path)), []);
  if (files.length === 0) throw new BadData(path, 'The folder is empty.');
  return files;
}

async function loaded(path: string, files: SourceFile[]): Promise<AttachedFile[]> {
  checkLimit(
    path,
    'bytes',
    files.reduce((sum, { size }) => sum + size, 0),
  );
  const all: AttachedFile[] = [];
  for (const file of files) all.push({ name: file.path, bytes: await file.read() });
  return all;
}

function refusal(error: unknown): never {
  if (!(error instanceof BadData)) throw error;
  const { option, answers = [] } = error.question ?? {};
  const choices = answers.map(({ value, meaning }) => {
    const argument = /^[\w.-]+$/.test(value) ? value : JSON.stringify(value);
    return `\n  ${flagOf(option!)} ${argument}${meaning === value ? '' : `  (${meaning})`}`;
  });
  const remedy = choices.length > 0 ? `\nGive one of these:${choices.join('')}` : '';
  throw new CommandError(plain(error.message + remedy), EXIT.badInput);
}

export const readFilesAt = (path: string): Promise<AttachedFile[]> =>
  listFiles(path)
    .then((files) => loaded(path, files))
    .catch(refusal);

async function read(path: string, options: DataOptions): Promise<PackedFile[]> {
  const files = await listFiles(path);
  const { readData } = await import('../ingest/read.ts');
  try {
    return await packData(await readData(files, { options, progress() {} }));
  } catch (error) {
    if (!(error instanceof NeedsBrowser)) throw error;
  }
  const { readInBrowser } = await import('./headless.ts');
  return readInBrowser(files, options);
}

export const readDataAt = (path: string, options: DataOptions): Promise<PackedFile[]> =>
  read(path, options).catch(refusal);
