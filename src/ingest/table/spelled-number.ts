// Numbers as people write them: with thousands separators, a currency or a percent sign.

export type Decimal = 'point' | 'comma';

/** Its value under each decimal mark, or NaN. */
export interface SpelledNumber extends Record<Decimal, number> {
  /** A currency or a percent sign, or else empty. */
  unit: string;
}

const PARTS = /^([(+-]?)(\p{Sc}?)\s?([+-]?)([\d.,'’\s]*\d[.,]?)(e[+-]?\d+)?\s?([%\p{Sc}]?)([)-]?)$/iu;
/** As East Asian keyboards type them. */
const FULL_WIDTH = /[！-～]/g;
/** With a decimal point. India groups by two above the first thousand. */
const DIGITS = /^(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3}|[1-9]\d{0,2}(['’\s]\d{3})+)(\.\d*)?$/;

export function spelledNumber(text: string): SpelledNumber | undefined {
  const parts =
    text.length <= 80 && PARTS.exec(text.replace(/^[−–]/, '-').replace(FULL_WIDTH, (sign) => sign.normalize('NFKC')));
  if (!parts) return undefined;
  const [, opening, before, sign, digits, exponent = 'e0', after, closing] = parts;
  if ((opening === '(') !== (closing === ')') || (opening + sign + closing.replace(')', '')).length > 1)
    return undefined;
  const negative = /[(-]/.test(opening + sign + closing);
  const power = Number(exponent.slice(1)) - (after === '%' ? 2 : 0);
  function valueOf(spelling: string): number {
    const value = DIGITS.test(spelling) ? Number(`${spelling.replace(/[^\d.]/g, '')}e${power}`) : NaN;
    return !Number.isFinite(value) ? NaN : negative ? -value : value;
  }
  const [point, comma] = [valueOf(digits), valueOf(digits.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.')))];
  return Number.isNaN(point) && Number.isNaN(comma) ? undefined : { point, comma, unit: before + after };
}
