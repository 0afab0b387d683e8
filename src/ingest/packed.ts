// Prepared data as the files that a run stores: data.json, and the raw little-endian values of each column.
import type { Column, Examples, Prepared } from './prepared.ts';
import { BadData } from './source.ts';
import { widthOf } from './split.ts';
import { summarise, type DataSummary } from './summary.ts';

const VERSION = 1;
const ARRAYS = { float32: Float32Array, int32: Int32Array, uint8: Uint8Array };

export interface PackedFile {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
}

type Split = 'train' | 'validation';

interface Header {
  version: number;
  summary: DataSummary;
  /** By the name of its file. */
  arrays: Record<string, { shape: number[]; dtype: Column['dtype']; storedAs: keyof typeof ARRAYS; decode?: number[] }>;
}

/** data.json comes first. The other files share their memory with `prepared`. */
export async function packData(prepared: Prepared): Promise<PackedFile[]> {
  const header: Header = { version: VERSION, summary: await summarise(prepared), arrays: {} };
  const files: PackedFile[] = [];
  for (const split of prepared.validation ? (['train', 'validation'] as const) : (['train'] as const)) {
    for (const part of ['inputs', 'labels'] as const) {
      const { values, shape, dtype, decode } = prepared[split]![part];
      const storedAs = values instanceof Float32Array ? 'float32' : values instanceof Int32Array ? 'int32' : 'uint8';
      const name = `${split}-${part}.bin`;
      header.arrays[name] = { shape, dtype, storedAs, decode: decode && [...decode] };
      files.push({ name, bytes: new Uint8Array(values.buffer as ArrayBuffer, values.byteOffset, values.byteLength) });
    }
  }
  return [{ name: 'data.json', bytes: new TextEncoder().encode(JSON.stringify(header)) }, ...files];
}

function headerIn({ name, bytes }: PackedFile): Header {
  let header: Header | undefined;
  try {
    header = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    // It is refused below.
  }
  if (header && header.version > VERSION) throw new BadData(name, 'It is from a newer version of Lockstep.');
  if (header?.version !== VERSION || !header.summary || !header.arrays)
    throw new BadData(name, 'It does not describe a data set.');
  return header;
}

/** Needs only the first of the files. */
export const summaryIn = (file: PackedFile): DataSummary => headerIn(file).summary;

export function unpackData([first, ...files]: PackedFile[]): Prepared {
  const { summary, arrays } = headerIn(first);
  function column(name: string, size: number): Column {
    const [file, described] = [files.find((each) => each.name === name), arrays[name]];
    const Type = described && Object.hasOwn(ARRAYS, described.storedAs) && ARRAYS[described.storedAs];
    if (!file || !Type || file.bytes.length !== size * widthOf(described) * Type.BYTES_PER_ELEMENT)
      throw new BadData(name, `It is missing, or is not what ${first.name} describes.`);
    const { buffer, byteOffset } = file.bytes.byteOffset % 4 === 0 ? file.bytes : file.bytes.slice();
    const { shape, dtype, decode } = described;
    const values = new Type(buffer, byteOffset, size * widthOf(described));
    return { values, shape, dtype, decode: decode && Float32Array.from(decode) };
  }
  const examplesOf = (split: Split, size: number): Examples => ({
    size,
    inputs: column(`${split}-inputs.bin`, size),
    labels: column(`${split}-labels.bin`, size),
  });
  const { examples, heldOut } = summary;
  return {
    ...summary,
    train: examplesOf('train', examples - heldOut),
    validation: heldOut > 0 ? examplesOf('validation', heldOut) : undefined,
  };
}
