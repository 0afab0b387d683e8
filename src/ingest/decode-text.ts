// Bytes to text, for tables and plain text alike.
import { checkLimit } from './limits.ts';
import { BadData, type Question } from './source.ts';

export interface DecodedText {
  /** Without a byte-order mark. Its line endings are the file's own. */
  text: string;
  /** The encoding, unless it is UTF-8. */
  facts: string[];
  warnings: string[];
}

const MARKS: [encoding: string, bytes: number[]][] = [
  ['UTF-32LE', [0xff, 0xfe, 0, 0]],
  ['UTF-32BE', [0, 0, 0xfe, 0xff]],
  ['UTF-8', [0xef, 0xbb, 0xbf]],
  ['UTF-16LE', [0xff, 0xfe]],
  ['UTF-16BE', [0xfe, 0xff]],
];

const WHICH_ENCODING: Question = {
  option: 'encoding',
  answers: [
    { value: 'utf-8', meaning: 'UTF-8' },
    { value: 'windows-1252', meaning: 'Western European' },
    { value: 'windows-1250', meaning: 'Central European' },
    { value: 'windows-1251', meaning: 'Cyrillic' },
    { value: 'shift_jis', meaning: 'Japanese' },
    { value: 'gb18030', meaning: 'Simplified Chinese' },
    { value: 'big5', meaning: 'Traditional Chinese' },
    { value: 'euc-kr', meaning: 'Korean' },
  ],
};

/** The line of `text` that holds `offset`, from 1. */
export function lineAt(text: string, offset: number): number {
  const breaks = /\r\n?|\n/g;
  let line = 1;
  while (breaks.test(text) && breaks.lastIndex <= offset) line++;
  return line;
}

/** UTF-16 without a mark shows in the zero bytes of its digits, spaces and line breaks. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const start = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  start.forEach((byte, at) => (zeros[at % 2] += Number(byte === 0)));
  const [even, odd] = zeros;
  if (Math.max(even, odd) < start.length / 16) return undefined;
  return odd > 4 * even ? 'UTF-16LE' : even > 4 * odd ? 'UTF-16BE' : undefined;
}

function decodeAs(file: string, bytes: Uint8Array, encoding: string): string {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding);
  } catch {
    throw new BadData(file, `The encoding "${encoding}" cannot be read. Save the file as UTF-8.`);
  }
  // Unless it streams, Node 20 decodes Windows-1252 as Latin-1, and so loses € and curly quotes.
  return decoder.decode(bytes, { stream: decoder.encoding === 'windows-1252' });
}

export function isValid(bytes: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Nothing in a file names its code page. Western text has an accent here and there, and other scripts long runs. */
function decodeWestern(file: string, bytes: Uint8Array): DecodedText {
  const text = decodeAs(file, bytes, 'windows-1252');
  const first = text.search(/[^\0-\x7f]/);
  const word =
    text.slice(Math.max(0, first - 20), first).match(/\w*$/)![0] + text.slice(first).match(/^[^\s,;"]{0,20}/)![0];
  const sample = text.slice(first, first + 100_000);
  const [foreign, inRuns] = [/[^\0-\x7f]/g, /[^\0-\x7f]{4,}/g].map((some) => sample.match(some)?.join('').length ?? 0);
  const place = `line ${lineAt(text, first)}`;
  if (inRuns > foreign / 2)
    throw new BadData(file, `It is not UTF-8, and ${place} does not show which encoding it has.`, WHICH_ENCODING);
  const warning = `${file} is not UTF-8, so it was read as Windows-1252. If "${word}" on ${place} looks wrong, choose another encoding.`;
  return { text, facts: ['Windows-1252'], warnings: [warning] };
}

/** A byte-order mark counts for more than `chosen`, a label that `TextDecoder` knows. */
export function decodeText(file: string, bytes: Uint8Array, chosen?: string): DecodedText {
  checkLimit(file, 'textBytes', bytes.length);
  const marked = MARKS.find(([, mark]) => mark.every((byte, at) => bytes[at] === byte))?.[0];
  const known = marked ?? chosen ?? unmarkedUtf16(bytes);
  const encoding = known ?? 'UTF-8';
  const text = decodeAs(file, bytes, encoding).replace(/^\ufeff+/, '');
  const zero = text.indexOf('\0');
  if (zero >= 0) throw new BadData(file, `It is not text: line ${lineAt(text, zero)} has a zero byte.`);

  const decoded: DecodedText = { text, facts: /^utf-?8$/i.test(encoding) ? [] : [encoding], warnings: [] };
  const broken = text.indexOf('\ufffd');
  if (broken < 0 || isValid(bytes, encoding)) return decoded;
  const problem = `Line ${lineAt(text, broken)} is not valid ${encoding}`;
  if (chosen) return { ...decoded, warnings: [`${problem} in ${file}. What could not be read became "\ufffd".`] };
  if (known) throw new BadData(file, `${problem}. The file may be cut off or damaged.`, WHICH_ENCODING);

  // A few pairs of a code page's bytes are UTF-8 by chance, but never most of them.
  const sample = text.slice(Math.max(0, broken - 100_000), broken + 100_000);
  const [valid, invalid] = [/[^\0-\x7f\ufffd]/g, /\ufffd/g].map((some) => sample.match(some)?.length ?? 0);
  if (valid >= invalid) throw new BadData(file, `${problem}, though other text in the file is.`, WHICH_ENCODING);
  return decodeWestern(file, bytes);
}
