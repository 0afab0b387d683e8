// A plain text as windows of characters, each labelled with the characters that follow.
import { decodeText } from '../decode-text.ts';
import { checkLimit } from '../limits.ts';
import { baseName, counted } from '../names.ts';
import type { Examples, Prepared } from '../prepared.ts';
import { BadData, type Reading, type SourceFile } from '../source.ts';

/** Windows overlap until an epoch has up to this many. */
const WANTED_WINDOWS = 60_000;
const CODE_POINTS = 0x110000;
/** An int32 among the inputs, and another among the labels. */
const BYTES_A_CHARACTER = 8;

function encode(text: string): { alphabet: string[]; ids: Int32Array } {
  const points = new Int32Array(text.length);
  const idOf = new Int32Array(CODE_POINTS);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const point = (points[length++] = text.codePointAt(at)!);
    idOf[point] = 1;
    if (point > 0xffff) at++;
  }
  const alphabet: string[] = [];
  for (let point = idOf.indexOf(1); point >= 0; point = idOf.indexOf(1, point + 1))
    idOf[point] = alphabet.push(String.fromCodePoint(point)) - 1;
  for (let at = 0; at < length; at++) points[at] = idOf[points[at]];
  return { alphabet, ids: points.subarray(0, length) };
}

const countWindows = (length: number, context: number, stride: number): number =>
  Math.max(0, Math.ceil((length - context) / stride));

function windowsOf(ids: Int32Array, context: number, stride: number): Examples {
  const size = countWindows(ids.length, context, stride);
  const [inputs, labels] = [0, 1].map((shift) => {
    const values = new Int32Array(size * context);
    for (let row = 0, from = shift; row < size; row++, from += stride)
      values.set(ids.subarray(from, from + context), row * context);
    return { values, shape: [context], dtype: 'int32' as const };
  });
  return { size, inputs, labels };
}

export async function readText(file: SourceFile, { options, progress }: Reading): Promise<Prepared> {
  const { context = 32, validationShare = 0.2 } = options;
  progress(0, 'Reading the text');
  const { text, facts, warnings } = decodeText(file.path, await file.read(), options.encoding);
  checkLimit(file.path, 'tensorBytes', BYTES_A_CHARACTER * text.length);
  const { alphabet, ids } = encode(
    text
      .replace(/\r{0,2}\n|\r/g, '\n')
      .normalize()
      .trimEnd(),
  );
  checkLimit(file.path, 'classes', alphabet.length);

  const held = validationShare > 0 ? Math.max(context + 1, Math.round(validationShare * ids.length)) : 0;
  const trained = ids.length - held;
  if (trained <= context) {
    const problem = `It has ${counted(ids.length, 'character')}, which is too few for a window of ${context} in each split.`;
    throw new BadData(file.path, problem);
  }
  if (alphabet.length < 2) throw new BadData(file.path, 'It has only one character, so there is nothing to learn.');
  // A long text has more windows than are wanted, rather than gaps between them.
  const stride = Math.min(context, Math.ceil((trained - context) / WANTED_WINDOWS));
  const windows = countWindows(trained, context, stride) + countWindows(held, context, context);
  checkLimit(file.path, 'tensorBytes', BYTES_A_CHARACTER * context * windows);
  progress(0.5, 'Cutting the text into windows');
  return {
    name: baseName(file.path),
    task: 'text',
    classes: alphabet,
    columns: [],
    facts: [
      ...facts,
      counted(ids.length, 'character'),
      `windows of ${context}, ${stride} apart`,
      ...(held > 0 ? [`the last ${counted(held, 'character')} held out`] : []),
    ],
    warnings,
    preprocessing: { kind: 'text', context },
    train: windowsOf(ids.subarray(0, trained), context, stride),
    validation: held > 0 ? windowsOf(ids.subarray(trained), context, context) : undefined,
  };
}
