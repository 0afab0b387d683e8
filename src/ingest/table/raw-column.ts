// A column's cells as they arrive, before its type or the decimal mark is known. A cell takes nine bytes.
import { DAY, dateText } from './preprocessing.ts';

export type Cell = string | number | boolean | Date | null | undefined;

/**
 * What a cell's value is: NaN, an index into `texts`, days since 1970, or a number whose mark, if it has one, was read
 * as the decimal mark. The last two are such as 1.234 and 1,234, whose mark may also part thousands.
 */
export const [MISSING, TEXT, DATE, PLAIN, POINT, COMMA, POINT_OR_GROUP, COMMA_OR_GROUP] = [0, 1, 2, 3, 4, 5, 6, 7];

/** Up to this many digits, a quotient with a power of ten is the nearest double. */
const EXACT_DIGITS = 15;
const POWERS = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const [ZERO, MINUS_SIGN, POINT_SIGN, COMMA_SIGN] = [...'0-.,'].map((sign) => sign.charCodeAt(0));
const EXPONENT = /^e[+-]\d{1,3}$/i;

/** Na and Nan are names. */
export const isMissing = (text: string): boolean =>
  text.length < 7 && /^(|\?|#?n\/a|na|n\.a\.|<na>|null|nan|nat|\\n)$/i.test(text) && !/^Na[nt]?$/.test(text);

/** To the second, since a spreadsheet's times are rounded fractions of a day. */
export const daysOf = (milliseconds: number): number => (Math.round(milliseconds / 1000) * 1000) / DAY;

export function textOf(cell: Cell): string {
  if (typeof cell === 'string') return cell.trim();
  return cell instanceof Date ? dateText(daysOf(cell.getTime())) : String(cell ?? '');
}

export class RawColumn {
  name: string;
  values = new Float64Array(0);
  /** The kind in the low three bits, and a number's count of decimals above them. */
  forms = new Uint8Array(0);
  /** The cells of each kind, but for the missing ones. */
  readonly tally = new Int32Array(8);
  /** Each distinct text, and how often it occurs. */
  readonly texts: string[] = [];
  readonly counts: number[] = [];
  readonly #indices = new Map<string, number>();

  constructor(name: string, capacity: number) {
    this.name = name;
    this.resize(capacity);
  }

  /** New cells are missing. */
  resize(length: number): void {
    const { values, forms } = this;
    if (length <= values.length) {
      [this.values, this.forms] = [values.subarray(0, length), forms.subarray(0, length)];
      return;
    }
    [this.values, this.forms] = [new Float64Array(length).fill(NaN, values.length), new Uint8Array(length)];
    this.values.set(values);
    this.forms.set(forms);
  }

  get filled(): number {
    return this.tally.reduce((sum, count) => sum + count, 0);
  }

  kindAt(row: number): number {
    return this.forms[row] & 7;
  }

  /** As it was written, but for a number with an exponent or very many digits. */
  textAt(row: number): string {
    const [kind, decimals, value] = [this.kindAt(row), this.forms[row] >> 3, this.values[row]];
    if (kind < PLAIN) return kind === TEXT ? this.texts[value] : kind === DATE ? dateText(value) : '';
    const text = decimals > 0 ? value.toFixed(decimals) : String(value);
    return kind === COMMA || kind === COMMA_OR_GROUP ? text.replace('.', ',') : text;
  }

  set(row: number, cell: Cell): void {
    if (typeof cell === 'string') {
      const text = cell.trim();
      if (text !== '' && !this.#setNumber(row, text)) this.#setText(row, text);
    } else if (typeof cell === 'number' && Number.isFinite(cell)) this.#put(row, PLAIN, cell);
    else if (cell instanceof Date && !Number.isNaN(cell.getTime())) this.#put(row, DATE, daysOf(cell.getTime()));
    else if (cell != null) this.#setText(row, String(cell));
  }

  #put(row: number, form: number, value: number): void {
    this.values[row] = value;
    this.forms[row] = form;
    this.tally[form & 7]++;
  }

  #setText(row: number, text: string): void {
    let index = this.#indices.get(text);
    if (index === undefined) {
      if (isMissing(text)) return;
      this.#indices.set(text, (index = this.texts.length));
      this.texts.push(text);
      this.counts.push(0);
    }
    this.counts[index]++;
    this.#put(row, TEXT, index);
  }

  /** Takes the plainest spellings, which are nearly all cells of a large file. The rest are kept as text. */
  #setNumber(row: number, text: string): boolean {
    const start = text.charCodeAt(0) === MINUS_SIGN ? 1 : 0;
    let digits = 0;
    let mark = -1;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
      else if (mark < 0 && (code === POINT_SIGN || code === COMMA_SIGN)) mark = end;
      else break;
    }
    const whole = (mark < 0 ? end : mark) - start;
    const decimals = mark < 0 ? 0 : end - mark - 1;
    const leadingZero = text.charCodeAt(start) === ZERO;
    // Codes such as 007, and those too long for a double, keep their spelling.
    if (whole === 0 || whole > EXACT_DIGITS || (leadingZero && whole > 1) || mark === end - 1) return false;

    let kind = mark < 0 ? PLAIN : text.charCodeAt(mark) === POINT_SIGN ? POINT : COMMA;
    if (end < text.length || whole + decimals > EXACT_DIGITS) {
      if (end < text.length && !EXPONENT.test(text.slice(end))) return false;
      const value = Number(kind === COMMA ? text.replace(',', '.') : text);
      if (!Number.isFinite(value)) return false;
      this.#put(row, kind, value);
      return true;
    }
    if (decimals === 3 && whole <= 3 && !leadingZero) kind = kind === POINT ? POINT_OR_GROUP : COMMA_OR_GROUP;
    this.#put(row, kind | (decimals << 3), (start ? -digits : digits) / POWERS[decimals]);
    return true;
  }
}
