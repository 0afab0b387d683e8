// Excel workbooks.
import { zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { filesInZip } from '../../archive/zip-files.ts';
import { checkLimit } from '../../limits.ts';
import { counted } from '../../names.ts';
import type { Bytes } from '../../source.ts';
import type { Cell } from '../raw-column.ts';
import { RowCollector } from '../rows.ts';
import { keyOf, listed, quoted, type Table } from '../table.ts';
import { PROGRESS_ROWS, type Format, type Opening } from './format.ts';

interface Sheet {
  sheet: string;
  data: Cell[][];
}

/** Excel counts days from here, so a time without a date falls on this day. */
const FIRST_DAY = Date.UTC(1899, 11, 30);
const LAST_TIME = Date.UTC(1899, 11, 31);

/** The library fills the whole rectangle up to a sheet's furthest value, so that is held to the limits first. */
function checkExtent({ file }: Table, xml: string): void {
  let [rows, columns] = [0, 0];
  for (const [, letters, digits, rest] of xml.matchAll(/\sr\s*=\s*["']([^"'\d<>]*)([^"'<>]*)["']([^<>]*)/g)) {
    rows = Math.max(rows, Number(digits) || 0);
    if (!rest.endsWith('/'))
      columns = Math.max(
        columns,
        [...letters].reduce((sum, each) => sum * 26 + each.charCodeAt(0) - 64, 0),
      );
  }
  checkLimit(file, 'rows', rows);
  checkLimit(file, 'columns', columns);
  checkLimit(file, 'tensorBytes', rows * columns * Float32Array.BYTES_PER_ELEMENT);
}

/** The library gives these as empty cells. */
function warnOfFailedFormulas({ warnings }: Table, xml: string): void {
  const failed = /<c r="(\w+)"(?:[^<>]*t="e"|(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*<\/f>(?:<v ?\/>|<v><\/v>)?<\/c>)/g;
  const cells = Array.from(xml.matchAll(failed), ([, cell]) => cell);
  if (cells.length > 0)
    warnings.push(
      `The workbook has ${counted(cells.length, 'formula')} with an error or no result, read as missing: ${listed(cells, String)}.`,
    );
}

/** The parts that hold cells, in a zip of their own. The library checks neither sizes nor checksums. */
async function checkedParts(table: Table, bytes: Bytes): Promise<ArrayBuffer> {
  const { files } = await filesInZip(table.file, bytes, undefined);
  const named = files.map((file) => ({ ...file, name: file.path.slice(table.file.length + 1) }));
  if (!named.some(({ name }) => name === 'xl/workbook.xml'))
    table.refuse('It is not an .xlsx workbook. Save it as one, or as CSV.');
  const needed = named.filter(({ name }) => /^xl\/(?!pivotCache|drawings|charts|calcChain).*\.(xml|rels)$/.test(name));
  checkLimit(
    table.file,
    'textBytes',
    needed.reduce((sum, { size }) => sum + size, 0),
  );
  const parts: Record<string, Uint8Array> = {};
  for (const { name, read } of needed) {
    parts[name] = await read();
    const xml = new TextDecoder().decode(parts[name]);
    if (!xml.includes('sheetData')) continue;
    checkExtent(table, xml);
    warnOfFailedFormulas(table, xml);
  }
  return zipSync(parts, { level: 0 }).buffer as ArrayBuffer;
}

const cellsIn = ({ data }: Sheet): number =>
  data.reduce((sum, row) => sum + row.filter((cell) => cell !== null).length, 0);

function chooseSheet(table: Table, sheets: Sheet[], { options }: Opening): Sheet {
  const names = (some: Sheet[]): string => listed(some, ({ sheet }) => quoted(sheet), 20);
  const sizes = new Map(sheets.map((sheet) => [sheet, cellsIn(sheet)]));
  const filled = sheets.filter((sheet) => sizes.get(sheet)! > 0);
  const answers = filled.map(({ sheet, data }) => ({
    value: sheet,
    meaning: `${sheet}, with ${counted(data.length, 'row')}`,
  }));
  const ask = (problem: string): never => table.refuse(problem, { option: 'sheet', answers });
  if (filled.length === 0) table.refuse('It is empty.');
  const chosen = options.sheet;
  if (chosen !== undefined)
    return (
      sheets.find(({ sheet }) => keyOf(sheet) === keyOf(chosen)) ??
      ask(`It has no sheet ${quoted(chosen)}. It has ${names(sheets)}.`)
    );

  const [largest, ...others] = filled.toSorted((a, b) => sizes.get(b)! - sizes.get(a)!);
  if (others.length === 0) return largest;
  // Notes and summaries are far smaller than the data.
  if (sizes.get(others[0])! * 10 > sizes.get(largest)!)
    ask(`More than one sheet could be the table: ${names(filled)}.`);
  table.warnings.push(
    `The sheet ${quoted(largest.sheet)} was read, since it is by far the largest. Left out: ${names(others)}.`,
  );
  return largest;
}

const timeOfDay = (cell: Cell): Cell =>
  cell instanceof Date && cell.getTime() < LAST_TIME ? new Date(cell.getTime() - FIRST_DAY) : cell;

export const readXlsx: Format<Bytes> = async (table, bytes, opening) => {
  opening.progress(0, 'Unpacking the workbook');
  const parts = await checkedParts(table, bytes);
  opening.progress(0.2, 'Reading the workbook');
  const sheets = await readWorkbook(parts).catch((error: Error) =>
    table.refuse(`The workbook is damaged: ${quoted(error.message)}.`),
  );
  const { sheet, data } = chooseSheet(table, sheets as Sheet[], opening);
  table.facts.push('xlsx', `sheet ${quoted(sheet)}`);

  // A table need not begin in column A.
  const margin = data.reduce((least, row) => {
    const first = row.findIndex((cell) => cell !== null);
    return first < 0 ? least : Math.min(least, first);
  }, Infinity);
  const rows = new RowCollector(table, data.length, opening.options, opening.fitted);
  data.forEach((cells, at) => {
    rows.add(cells.slice(margin).map(timeOfDay), at + 1);
    if (at % PROGRESS_ROWS === 0) opening.progress(0.8 + (0.2 * at) / data.length, 'Reading rows');
  });
  rows.finish();
};
