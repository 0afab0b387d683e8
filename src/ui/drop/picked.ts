// The files that the user has chosen or dropped, folders included. None is read here.
import { checkLimit } from '../../ingest/limits.ts';
import type { OfferedFile } from '../../worker/protocol.ts';
import { counted } from '../wording.ts';

export interface Picked {
  /** With `/` between its parts. */
  path: string;
  blob: Blob;
}

export const offered = ({ path, blob }: Picked): OfferedFile => ({
  path,
  size: blob.size,
  read: async () => new Uint8Array(await blob.arrayBuffer()),
});

/** The name of the one file or folder, or else of the first. */
export function nameOf(files: Picked[]): string {
  const [first, ...others] = new Set(files.map(({ path }) => path.split('/')[0]));
  return others.length > 0 ? `${first} and ${counted(others.length, 'other')}` : (first ?? 'The folder');
}

export const chosenFiles = (files: FileList): Picked[] =>
  Array.from(files, (file) => ({ path: file.webkitRelativePath || file.name, blob: file }));

const fileOf = (entry: FileSystemEntry): Promise<Picked> =>
  new Promise((resolve, reject) =>
    (entry as FileSystemFileEntry).file((blob) => resolve({ path: entry.fullPath.slice(1), blob }), reject),
  );

async function collect(entries: FileSystemEntry[], into: Picked[]): Promise<void> {
  for (const file of await Promise.all(entries.filter(({ isFile }) => isFile).map(fileOf))) into.push(file);
  checkLimit(into[0]?.path.split('/')[0], 'files', into.length);
  for (const folder of entries.filter(({ isDirectory }) => isDirectory)) {
    // A folder gives its entries a hundred at a time.
    const reader = (folder as FileSystemDirectoryEntry).createReader();
    for (;;) {
      const some = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
      if (some.length === 0) break;
      await collect(some, into);
    }
  }
}

/** Call it during the drop event, after which the browser empties `transfer`. */
export async function droppedFiles(transfer: DataTransfer): Promise<Picked[]> {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some(({ isDirectory }) => isDirectory)) return chosenFiles(transfer.files);
  const files: Picked[] = [];
  await collect(entries, files);
  return files;
}
