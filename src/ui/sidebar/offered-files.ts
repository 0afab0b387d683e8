// The files that the user has chosen or dropped, folders included. None is read here.
import type { OfferedFile } from '../../worker/protocol.ts';

const MOST_FILES = 10_000;

const offer = (file: File, path: string): OfferedFile => ({
  path,
  size: file.size,
  read: async () => new Uint8Array(await file.arrayBuffer()),
});

function checkCount(files: unknown[]): void {
  if (files.length > MOST_FILES) throw new Error(`There are over ${MOST_FILES.toLocaleString('en')} files in this.`);
}

export async function chosenFiles(files: File[]): Promise<OfferedFile[]> {
  checkCount(files);
  return files.map((file) => offer(file, file.webkitRelativePath || file.name));
}

async function collect(entry: FileSystemEntry, into: OfferedFile[]): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    into.push(offer(file, entry.fullPath.slice(1)));
    return checkCount(into);
  }
  // A folder gives its entries a hundred at a time.
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return;
    for (const each of entries) await collect(each, into);
  }
}

/** Call it during the drop event, after which the browser empties `transfer`. */
export async function droppedFiles(transfer: DataTransfer): Promise<OfferedFile[]> {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some(({ isDirectory }) => isDirectory)) return chosenFiles([...transfer.files]);
  const files: OfferedFile[] = [];
  for (const entry of entries) await collect(entry, files);
  return files;
}
