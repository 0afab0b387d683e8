// Writes CSV that a spreadsheet opens safely.
import Papa from 'papaparse';
import type { ExportedFile } from '../../worker/protocol.ts';
import { encodeText } from '../file/json.ts';
import { joined } from '../file/zip.ts';

const LINES_IN_A_PIECE = 10_000;

/**
 * Puts an apostrophe where a spreadsheet would begin a formula. One that splits at semicolons or tabs takes no notice
 * of our quotes, so a cell may begin after any of those too.
 */
const asText = (text: string): string => text.replace(/(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])|^(?=\s)/g, "$1'");

export const lineOf = (cells: (string | number)[]): string =>
  Papa.unparse([cells.map((cell) => (typeof cell === 'string' ? asText(cell) : String(cell)))]);

export function csvFile(name: string, lines: string[]): ExportedFile {
  // Excel needs the byte-order mark to read UTF-8, but some programs take it for part of the first name.
  const pieces = lines.some((line) => /\P{ASCII}/u.test(line)) ? [encodeText('\ufeff')] : [];
  for (let at = 0; at < lines.length; at += LINES_IN_A_PIECE)
    pieces.push(encodeText(`${lines.slice(at, at + LINES_IN_A_PIECE).join('\n')}\n`));
  return { name, bytes: joined(pieces) };
}
