// Finds the parts of a run in a zip, which a person may have unpacked and packed again.
import type { z } from 'zod';
import { BadZip } from '../../ingest/archive/bad-zip.ts';
import { listZip, type ByteSource, type ZipEntry } from '../../ingest/archive/zip-directory.ts';
import { unpackEntry } from '../../ingest/archive/zip-entry.ts';
import { BadFile, corrupt, quoted } from './bad-file.ts';
import { checked, decodeJson, decodeText } from './json.ts';
import { MOST_TEXT_BYTES, MOST_UNPACKED_BYTES } from './limits.ts';
import { decodeSafetensors, type Tensor } from './safetensors.ts';
import type { Bytes } from './zip.ts';

export const MANIFEST_NAME = 'run.json';

function refuse(error: unknown): never {
  throw error instanceof BadZip ? new BadFile(error.message) : error;
}

const depth = (path: string): number => path.split('/').length;
const mib = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20).toLocaleString('en')} MiB`;

/** The folder of the topmost run.json. */
function findRoot(entries: ZipEntry[]): string {
  const roots = entries
    .filter(({ name }) => `/${name}`.endsWith(`/${MANIFEST_NAME}`) && !name.startsWith('__MACOSX/'))
    .map(({ name }) => name.slice(0, -MANIFEST_NAME.length));
  const [first, second] = [...new Set(roots)].sort((a, b) => depth(a) - depth(b));
  if (first === undefined) throw new BadFile(`This zip has no ${MANIFEST_NAME}, so it is no run file.`);
  if (second !== undefined && depth(second) === depth(first))
    throw new BadFile(`This zip holds several runs, in ${quoted(first)} and ${quoted(second)}. Pack each by itself.`);
  return first;
}

export class Parts {
  readonly #source: ByteSource;
  readonly #entries = new Map<string, ZipEntry>();

  private constructor(source: ByteSource, entries: ZipEntry[]) {
    this.#source = source;
    const root = findRoot(entries);
    for (const entry of entries.filter(({ name }) => name.startsWith(root) && !name.endsWith('/'))) {
      const name = entry.name.slice(root.length);
      if (this.#entries.has(name)) throw corrupt(name, 'is in it twice');
      this.#entries.set(name, entry);
    }
  }

  static async open(source: ByteSource): Promise<Parts> {
    const entries = await listZip(source).catch(refuse);
    const size = entries.reduce((sum, entry) => sum + entry.size, 0);
    if (size > MOST_UNPACKED_BYTES) {
      const most = `${MOST_UNPACKED_BYTES / 2 ** 30} GiB`;
      throw new BadFile(`The file is too large: it unpacks to ${mib(size)}, and the limit is ${most}.`);
    }
    return new Parts(source, entries);
  }

  get names(): string[] {
    return [...this.#entries.keys()];
  }

  has(name: string): boolean {
    return this.#entries.has(name);
  }

  async bytes(name: string, most = Infinity): Promise<Bytes> {
    const entry = this.#entries.get(name);
    if (!entry) throw corrupt(name, 'is missing');
    if (entry.size > most)
      throw new BadFile(`The file is too large: ${name} unpacks to ${mib(entry.size)}, and the limit is ${mib(most)}.`);
    return unpackEntry(this.#source, entry).catch(refuse);
  }

  async text(name: string): Promise<string> {
    return decodeText(name, await this.bytes(name, MOST_TEXT_BYTES));
  }

  /** With `ifMissing`, the part may be left out. */
  async json<Value>(name: string, schema: z.ZodType<Value>, ifMissing?: object): Promise<Value> {
    const value = ifMissing && !this.has(name) ? ifMissing : decodeJson(name, await this.text(name));
    return checked(name, schema, value);
  }

  async tensors(name: string, ifMissing?: Tensor[]): Promise<Tensor[]> {
    return ifMissing && !this.has(name) ? ifMissing : decodeSafetensors(name, await this.bytes(name));
  }
}
