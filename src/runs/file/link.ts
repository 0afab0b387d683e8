// A link that carries code and settings in its fragment, which no server sees. People keep links: change nothing.
import { z } from 'zod';
import type { RunRecord } from '../format.ts';
import { BadFile, quoted } from './bad-file.ts';
import { safeStem } from './names.ts';
import { OVERRIDES } from './schema.ts';

export type SharedDraft = Pick<RunRecord, 'file' | 'source' | 'overrides'>;

const VERSION = 1;
/** Enough for a long hook file. Browsers, mail and chat each cut off long addresses somewhere. */
const MOST_CHARACTERS = 64_000;
const MOST_UNPACKED_BYTES = 2 ** 20;

const DRAFT = z.object({ file: z.string().default(''), source: z.string(), overrides: OVERRIDES.default({}) });

const tooLarge = (): BadFile =>
  new BadFile(
    `A link holds ${MOST_CHARACTERS.toLocaleString('en')} characters and 1 MiB of code at most, and this has more. ` +
      'Share a run file instead.',
  );

/** The browser's own `deflate` is the zlib format, and unlike fflate it verifies the checksum. */
async function through(stream: GenericTransformStream, input: Blob): Promise<Blob> {
  const reader = input.stream().pipeThrough<Uint8Array<ArrayBuffer>>(stream).getReader();
  const pieces: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0; size <= MOST_UNPACKED_BYTES;) {
    const { done, value } = await reader.read();
    if (done) return new Blob(pieces);
    pieces.push(value);
    size += value.length;
  }
  await reader.cancel();
  throw tooLarge();
}

/** With its `#`. */
export async function encodeLink({ file, source, overrides }: SharedDraft): Promise<string> {
  const json = new Blob([JSON.stringify({ file, source, overrides })]);
  const packed = new Uint8Array(await (await through(new CompressionStream('deflate'), json)).arrayBuffer());
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(''));
  const fragment = `#hooks=${VERSION}.${base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
  if (json.size > MOST_UNPACKED_BYTES || fragment.length > MOST_CHARACTERS) throw tooLarge();
  return fragment;
}

async function unpack(payload: string): Promise<unknown> {
  try {
    // Mail wraps long lines, and a sentence puts its full stop or bracket behind a link.
    const base64 = decodeURIComponent(payload).replace(/[^\w-]/g, '');
    const packed = Uint8Array.from(atob(base64.replaceAll('-', '+').replaceAll('_', '/')), (c) => c.charCodeAt(0));
    return JSON.parse(await (await through(new DecompressionStream('deflate'), new Blob([packed]))).text());
  } catch (error) {
    throw error instanceof BadFile ? error : new BadFile('The link is cut short or corrupt. Ask for all of it again.');
  }
}

/** Throws a `BadFile` that names the cause. */
export async function decodeLink(fragment: string): Promise<SharedDraft> {
  if (fragment.length > MOST_CHARACTERS) throw tooLarge();
  const [, version, payload = ''] = /^#hooks=(\d+)\.(.*)$/s.exec(fragment) ?? [];
  if (Number(version) > VERSION)
    throw new BadFile('The link is from a newer version of Lockstep. Update Lockstep to open it.');
  const { data, error } = DRAFT.safeParse(await unpack(payload));
  if (!data) throw new BadFile(`The link is corrupt. ${quoted(error.issues[0].message)}`);
  return { ...data, file: safeStem(data.file, 'shared') };
}
