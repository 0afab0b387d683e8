// Tells a table's format by its content, and loads the reader of that format alone.
import { decodeText } from '../../decode-text.ts';
import { checkLimit } from '../../limits.ts';
import type { SourceFile } from '../../source.ts';
import { Table } from '../table.ts';
import type { Opening } from './format.ts';

async function fill(table: Table, file: SourceFile, opening: Opening): Promise<void> {
  checkLimit(file.path, /\.(xls[xm]|parquet|pq)$/i.test(file.path) ? 'bytes' : 'textBytes', file.size);
  const bytes = await file.read();
  const magic = String.fromCharCode(...bytes.subarray(0, 5));
  if (magic === 'PAR1\x15' || (magic.startsWith('PAR1') && /\.(parquet|pq)$/i.test(file.path)))
    return (await import('./parquet.ts')).readParquet(table, bytes, opening);
  if (magic.startsWith('PK\x03\x04')) return (await import('./xlsx.ts')).readXlsx(table, bytes, opening);
  if (magic.startsWith('\xd0\xcf\x11\xe0'))
    table.refuse('It is an old .xls workbook, or has a password. Save it as .xlsx without one, or as CSV.');
  if (bytes.length > 0 && /\.(parquet|pq)$/i.test(file.path)) table.refuse('It does not begin as a Parquet file does.');

  const { text, facts, warnings } = decodeText(file.path, bytes, opening.options.encoding);
  table.facts.push(...facts);
  table.warnings.push(...warnings);
  const start = text.trimStart().slice(0, 1000);
  if (!/[^\s,;|]/.test(text)) table.refuse('It is empty.');
  if (/^<(\?xml|!doctype|html|table)/i.test(start))
    table.refuse('It is a web page or XML. Save the table as CSV or .xlsx.');
  // Carriage returns that stand before a line feed are trimmed with the cells, which saves a copy of the text.
  const lines = text.replace(/\r(?!\r?\n)/g, '\n');
  if (/\.(json|jsonl|ndjson)$/i.test(file.path) || /^(\[\s*[[{]|\{\s*")/.test(start))
    return (await import('./json.ts')).readJson(table, lines, opening);
  return (await import('./csv.ts')).readCsv(table, lines, opening);
}

export async function openTable(file: SourceFile, opening: Opening): Promise<Table> {
  const table = new Table(file.path);
  await fill(table, file, opening);
  table.finish();
  return table;
}
