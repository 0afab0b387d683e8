// Writes tables in each format, and reads them as a user's files.
import { strToU8, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect } from 'vitest';
import { BadData } from '../source.ts';
import { summarise } from '../summary.ts';
import { readNewRows, readTable } from './read-table.ts';

export function fileOf(content, path = 'a.csv') {
  const bytes = typeof content === 'string' ? strToU8(content) : new Uint8Array(content);
  return { path, size: bytes.length, read: async () => bytes };
}

/** Nothing is held out unless the options say so, so rows keep their places. */
export const read = (content, options = {}, path = 'a.csv') =>
  readTable(fileOf(content, path), { options: { validationShare: 0, ...options }, progress() {} });

export const readNew = (content, { preprocessing }, path = 'new.csv') =>
  readNewRows(fileOf(content, path), preprocessing, { options: {}, progress() {} });

export const hashOf = async (content, options = {}, path = 'a.csv') =>
  (await summarise(await read(content, { validationShare: 0.2, ...options }, path))).sha256;

export async function refusal(reading) {
  const error = await reading.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(BadData);
  return error;
}

/** The first input of each row, with the standardising undone. */
export function firstInputs({ preprocessing, train }, { values, shape } = train.inputs) {
  const { mean, deviation } = preprocessing.features[0];
  return Array.from({ length: values.length / shape[0] }, (_, row) =>
    Number((values[row * shape[0]] * deviation + mean).toFixed(2)),
  );
}

function cellXml(cell, address) {
  if (cell === null) return '';
  if (cell instanceof Date) return `<c r="${address}" s="1"><v>${cell.getTime() / 86_400_000 + 25_569}</v></c>`;
  if (typeof cell === 'number') return `<c r="${address}"><v>${cell}</v></c>`;
  if (cell.xml) return cell.xml;
  return `<c r="${address}" t="inlineStr"><is><t>${cell.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</t></is></c>`;
}

/** `sheets` has the rows of each sheet, by its name. A cell `{ xml }` is written as it is. */
export function xlsxOf(sheets) {
  const relations = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const each = (write) => Object.keys(sheets).map(write).join('');
  const rowXml = (cells, row) =>
    `<row r="${row + 1}">${cells.map((cell, at) => cellXml(cell, String.fromCharCode(65 + at) + (row + 1))).join('')}</row>`;
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${relations}"><sheets>${each((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="s${at}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, at) => `<Relationship Id="s${at}" Type="${relations}/worksheet" Target="worksheets/${at}.xml"/>`)}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  };
  Object.values(sheets).forEach((rows, at) => {
    parts[`xl/worksheets/${at}.xml`] = `<worksheet><sheetData>${rows.map(rowXml).join('')}</sheetData></worksheet>`;
  });
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
}

export function parquetOf([names, ...rows], types = {}, settings = {}) {
  const columnData = names.map((name, at) => ({ name, data: rows.map((row) => row[at]), type: types[name] }));
  return new Uint8Array(parquetWriteBuffer({ columnData, ...settings }));
}

export const recordsOf = ([names, ...rows]) =>
  rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
