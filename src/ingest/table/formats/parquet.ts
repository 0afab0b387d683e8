// Parquet, one row group at a time.
import { parquetMetadata, parquetReadObjects, parquetSchema, type ColumnMetaData, type FileMetaData } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { parquetHeader } from 'hyparquet/src/column.js';
import { getTreePath } from 'hyparquet/src/schema.js';
import { checkLimit } from '../../limits.ts';
import { BadData } from '../../source.ts';
import { quoted, type Table } from '../table.ts';
import type { Format, Opening } from './format.ts';
import { RecordCollector } from './records.ts';

/** The decimal that was meant: 0.1 and not 0.10000000149. */
function shortest(single: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const value = Number(single.toPrecision(digits));
    if (Math.fround(value) === single) return value;
  }
  return single;
}

const chunksOf = ({ row_groups: groups }: FileMetaData): ColumnMetaData[] =>
  groups.flatMap(({ columns }) => columns.flatMap((column) => column.meta_data ?? []));

/** Gives the count of rows. Each page states its own size, and that is what is spent, whatever the footer says. */
function checkSize(table: Table, file: ArrayBuffer, metadata: FileMetaData): number {
  const groups = metadata.row_groups;
  const rows = groups.reduce((sum, group) => sum + Math.abs(Number(group.num_rows)), 0);
  checkLimit(table.file, 'rows', rows);
  checkLimit(table.file, 'columns', groups[0]?.columns.length ?? 0);
  let [bytes, values] = [0, 0];
  for (const chunk of chunksOf(metadata)) {
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    const reader = { view: new DataView(file, start, Number(chunk.total_compressed_size)), offset: 0 };
    while (reader.offset < reader.view.byteLength - 1) {
      const page = parquetHeader(reader);
      const count = (page.data_page_header ?? page.data_page_header_v2 ?? page.dictionary_page_header)?.num_values ?? 0;
      if (!(Math.min(page.compressed_page_size, page.uncompressed_page_size, count) >= 0))
        throw new Error('a page has no size');
      checkLimit(table.file, 'bytes', (bytes += page.uncompressed_page_size));
      const cells = page.dictionary_page_header ? count : (values += count);
      checkLimit(table.file, 'tensorBytes', cells * Float32Array.BYTES_PER_ELEMENT);
      reader.offset += page.compressed_page_size;
    }
  }
  return rows;
}

/** pandas stores its index last, where it would be taken for the label, and writes it first in a CSV. */
function indexFirst(table: Table, { key_value_metadata: notes }: FileMetaData): void {
  const index =
    /"index_columns":\s*\[([^\]]*)/.exec(notes?.find(({ key }) => key === 'pandas')?.value ?? '')?.[1] ?? '';
  const named = index.includes('{') ? '' : index;
  const rank = ({ name }: { name: string }): number =>
    Number(!named.includes(JSON.stringify(name)) && !/^__index_level_/.test(name));
  table.columns.sort((a, b) => rank(a) - rank(b));
}

async function readGroups(
  table: Table,
  file: ArrayBuffer,
  { progress }: Opening,
  reach: (place: string) => void,
): Promise<void> {
  const metadata = parquetMetadata(file);
  const total = checkSize(table, file, metadata);
  table.reserve(total);
  const schema = parquetSchema(metadata);
  // Were the library to meet an unknown column itself, the reads that it had begun would fail with nobody to hear them.
  for (const chunk of chunksOf(metadata)) getTreePath(schema, chunk.path_in_schema);
  const fields = schema.children.map(({ element }) => element);
  const singles = fields.filter(({ type }) => type === 'FLOAT').map(({ name }) => name);
  const records = new RecordCollector(table);
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    reach(`rows ${rowStart + 1} to ${rowEnd}`);
    const rows = await parquetReadObjects({ file, metadata, compressors, rowStart, rowEnd });
    if (rows.length !== rowEnd - rowStart) throw new Error('rows are missing');
    rows.forEach((row, at) => {
      for (const name of singles) if (typeof row[name] === 'number') row[name] = shortest(row[name]);
      records.add(row, rowStart + at + 1);
    });
    progress((rowStart = rowEnd) / (total || 1), 'Reading rows');
  }
  records.finish();
  // An object puts keys that are numbers first.
  const places = new Map(fields.map(({ name }, at) => [name.trim().replace(/\s+/g, ' '), at]));
  const placeOf = (name: string): number => places.get(name) ?? places.get(name.split(/[.[]/)[0]) ?? 0;
  table.columns.sort((a, b) => placeOf(a.name) - placeOf(b.name));
  indexFirst(table, metadata);
}

export const readParquet: Format<Uint8Array<ArrayBuffer>> = async (table, bytes, opening) => {
  table.facts.push('Parquet');
  if (String.fromCharCode(...bytes.subarray(-4)) !== 'PAR1')
    table.refuse('It is cut off: the end of the Parquet file is missing.');
  const file = bytes.length === bytes.buffer.byteLength ? bytes.buffer : new Uint8Array(bytes).buffer;
  let place = 'its footer';
  try {
    await readGroups(table, file, opening, (reached) => (place = reached));
  } catch (error) {
    if (error instanceof BadData) throw error;
    table.refuse(`It is damaged, or of a kind that cannot be read, in ${place}: ${quoted((error as Error).message)}.`);
  }
};
