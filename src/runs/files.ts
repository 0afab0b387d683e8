// The files that users attach. Each is kept once, under its SHA-256, for as long as a run or a draft refers to it.
import { sha256 as hashOf, type AttachedFile, type RunRequest } from '../worker/protocol.ts';
import { keysUnder, read, write, type Reading, type Writing } from './database.ts';
import type { AttachmentKind, Attachments, DataOrigin, FileReference } from './format.ts';

/** Browsers limit the size of one value, and copy it whole. */
const CHUNK_BYTES = 2 ** 22;

/** The bytes of some files, by their SHA-256. */
export type Contents = ReadonlyMap<string, AttachedFile['bytes']>;

export const referencesIn = (attachments: Attachments = {}): FileReference[] =>
  Object.values(attachments).flatMap((files) => files ?? []);

/** The attachments as the worker takes them. The bytes are shared, not copied. */
export function attachedFiles(attachments: Attachments = {}, contents?: Contents): Pick<RunRequest, AttachmentKind> {
  const filesOf = (kind: AttachmentKind): AttachedFile[] | undefined =>
    attachments[kind]?.map(({ name, sha256 }) => ({ name, bytes: contents!.get(sha256)! }));
  return { model: filesOf('model'), data: filesOf('data') };
}

export async function hashFiles(files: AttachedFile[]): Promise<{ references: FileReference[]; contents: Contents }> {
  const references: FileReference[] = [];
  for (const { name, bytes } of files) references.push({ name, size: bytes.length, sha256: await hashOf(bytes) });
  return { references, contents: new Map(references.map(({ sha256 }, index) => [sha256, files[index].bytes])) };
}

/** Writes those that are not there yet. */
export async function putFiles(transaction: Writing, contents: Contents): Promise<void> {
  const store = transaction.objectStore('files');
  for (const [sha256, bytes] of contents) {
    if (await store.getKey([sha256, 0])) continue;
    for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
      await store.put(bytes.slice(offset, offset + CHUNK_BYTES), [sha256, offset]);
    }
  }
}

async function getFile(transaction: Reading, { name, size, sha256 }: FileReference): Promise<AttachedFile['bytes']> {
  const bytes = new Uint8Array(size);
  for (let offset = 0; offset < size;) {
    const chunk = await transaction.objectStore('files').get([sha256, offset]);
    if (!chunk?.length) throw new Error(`The attached file ${name} is not in this browser's storage. Attach it again.`);
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

export const loadFile = (file: FileReference): Promise<AttachedFile['bytes']> =>
  read((transaction) => getFile(transaction, file));

/** What is in `known` is shared, and not read again. */
export async function loadContents(attachments?: Attachments, known?: Contents): Promise<Contents> {
  const contents = new Map<string, AttachedFile['bytes']>();
  for (const file of referencesIn(attachments)) {
    contents.set(file.sha256, contents.get(file.sha256) ?? known?.get(file.sha256) ?? (await loadFile(file)));
  }
  return contents;
}

export async function deleteUnusedFiles(transaction: Writing): Promise<void> {
  const runs = await transaction.objectStore('runs').getAll();
  const drafts = await transaction.objectStore('attachments').getAll();
  const attached = [...runs, ...drafts].flatMap(({ attachments }) => referencesIn(attachments));
  const sources = drafts.flatMap(({ origin }) => origin?.sources ?? []);
  const used = new Set([...attached, ...sources].map(({ sha256 }) => sha256));
  const store = transaction.objectStore('files');
  for (const sha256 of new Set((await store.getAllKeys()).map(([sha256]) => sha256))) {
    if (!used.has(sha256)) await store.delete(keysUnder(sha256));
  }
}

/** What is attached to each draft, by the name of its file. */
export async function listAttachments(): Promise<Map<string, Attachments>> {
  const all = await read((transaction) => transaction.objectStore('attachments').getAll());
  return new Map(all.map(({ file, attachments }) => [file, attachments]));
}

export const loadOrigin = async (file: string): Promise<DataOrigin | undefined> =>
  (await read((transaction) => transaction.objectStore('attachments').get(file)))?.origin;

/** Replaces all that is attached to a draft. */
export function saveAttachments(
  file: string,
  attachments: Attachments,
  contents: Contents,
  origin?: DataOrigin,
): Promise<void> {
  return write(async (transaction) => {
    const store = transaction.objectStore('attachments');
    await (referencesIn(attachments).length > 0
      ? store.put({ file, attachments, ...(origin && { origin }) })
      : store.delete(file));
    await deleteUnusedFiles(transaction);
    await putFiles(transaction, contents);
  });
}
