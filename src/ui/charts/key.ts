// What a chart's key lists, and where that goes in a saved chart.
import type { Look } from './Swatch.tsx';

export interface KeyEntry {
  label: string;
  value?: string;
  look?: Look;
  /** Its class on the screen. */
  kind?: string;
  /** How the value came about. */
  about?: string;
}

/** Places boxes from left to right, and on a new row where the next does not fit. */
export function flow(widths: number[], room: number, gap: number): { x: number; row: number }[] {
  let [x, row] = [0, 0];
  return widths.map((width) => {
    if (x > 0 && x + width > room) [x, row] = [0, row + 1];
    const place = { x, row };
    x += width + gap;
    return place;
  });
}

/** No chart is wide enough for more characters than this. */
const LONGEST = 400;

/** One line that XML can hold, cut with an ellipsis where it is wider than `room`. */
export function fitted(text: string, room: number, widthOf: (text: string) => number): string {
  const line = text.replace(/[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu, ' ');
  if (line.length <= LONGEST && widthOf(line) <= room) return line;
  const letters = [...new Intl.Segmenter().segment(line.slice(0, LONGEST))].map(({ segment }) => segment);
  do letters.pop();
  while (letters.length > 0 && widthOf(`${letters.join('')}…`) > room);
  return `${letters.join('')}…`;
}
