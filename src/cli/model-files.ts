// Reads the saved model that `--model` names.
import { readdir, readFile, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { BadModel, chooseModelJson, readSavedModel, type AttachedFile, type OfferedFile } from '../worker/protocol.ts';
import { CommandError, EXIT, readProblem } from './exit.ts';

async function fileAt(path: string): Promise<OfferedFile | undefined> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile()) return undefined;
  const read = (): Promise<Uint8Array<ArrayBuffer>> =>
    readFile(path).catch((error: NodeJS.ErrnoException) => Promise.reject(new BadModel(path, readProblem(error))));
  return { path: path.replaceAll(sep, '/'), size: found.size, read };
}

async function modelJsonAt(path: string): Promise<OfferedFile> {
  const file = await fileAt(path);
  if (file) return file;
  const names = await readdir(path).catch((error: NodeJS.ErrnoException) => {
    throw new BadModel(path, error.code === 'ENOTDIR' ? 'This is neither a file nor a folder.' : readProblem(error));
  });
  const files = await Promise.all(names.map((name) => fileAt(join(path, name))));
  return chooseModelJson(
    files.filter((each) => each !== undefined),
    path,
  );
}

/** `path` is a model.json, or its folder. */
export async function readModelFiles(path: string): Promise<AttachedFile[]> {
  try {
    return await readSavedModel(await modelJsonAt(path), fileAt);
  } catch (error) {
    throw error instanceof BadModel ? new CommandError(error.message, EXIT.badInput) : error;
  }
}
