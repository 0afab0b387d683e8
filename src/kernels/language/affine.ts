// Index arithmetic in the form `constant + Σ factor × atom`, with bounds. In this form most of the divisions that
// reshaping brings cancel, and it shows when the four lanes of an index are neighbours in memory.

export interface Bounded {
  id: number;
  /** The least and the greatest value, both included. */
  low: number;
  high: number;
}

export interface Affine<Atom extends Bounded> {
  /** In the order of the atoms' ids. No factor is zero. */
  terms: [atom: Atom, factor: number][];
  constant: number;
  low: number;
  high: number;
}

const [LEAST, MOST] = [-(2 ** 31), 2 ** 31 - 1];

/** A result that may wrap around can be any integer. */
const unwrapped = (low: number, high: number): [number, number] =>
  low >= LEAST && high <= MOST ? [low, high] : [LEAST, MOST];

/** The bounds of the sum, if nothing wrapped around. */
function extentOf(terms: [Bounded, number][], constant: number): [number, number] {
  let [least, most] = [constant, constant];
  for (const [atom, factor] of terms) {
    const ends = [factor * Math.max(atom.low, LEAST), factor * Math.min(atom.high, MOST)];
    least += ends[factor > 0 ? 0 : 1];
    most += ends[factor > 0 ? 1 : 0];
  }
  return [least, most];
}

export function mayWrap({ terms, constant }: Affine<Bounded>): boolean {
  const [least, most] = extentOf(terms, constant);
  return least < LEAST || most > MOST;
}

export function affine<Atom extends Bounded>(
  terms: [Atom, number][],
  constant: number,
  low = -Infinity,
  high = Infinity,
): Affine<Atom> {
  const kept = terms.filter(([, factor]) => factor !== 0).sort(([a], [b]) => a.id - b.id);
  const [least, most] = unwrapped(...extentOf(kept, constant));
  return { terms: kept, constant, low: Math.max(low, least), high: Math.min(high, most) };
}

export function sum<Atom extends Bounded>(a: Affine<Atom>, b: Affine<Atom>): Affine<Atom> {
  const factors = new Map(a.terms);
  for (const [atom, factor] of b.terms) factors.set(atom, ((factors.get(atom) ?? 0) + factor) | 0);
  return affine([...factors], (a.constant + b.constant) | 0, ...unwrapped(a.low + b.low, a.high + b.high));
}

export function scaled<Atom extends Bounded>(form: Affine<Atom>, by: number): Affine<Atom> {
  if (by === 0) return affine([], 0);
  const terms = form.terms.map(([atom, factor]): [Atom, number] => [atom, Math.imul(factor, by)]);
  const [low, high] = by > 0 ? [form.low, form.high] : [form.high, form.low];
  return affine(terms, Math.imul(form.constant, by), ...unwrapped(low * by, high * by));
}

/** Writes `form` as `unit × whole + rest`, where `whole` takes every term that `unit` divides. */
function split<Atom extends Bounded>(form: Affine<Atom>, unit: number): { whole: Affine<Atom>; rest: Affine<Atom> } {
  const divisible = form.terms.filter(([, factor]) => factor % unit === 0);
  const others = form.terms.filter(([, factor]) => factor % unit !== 0);
  const units = Math.floor(form.constant / unit);
  const wholeTerms = divisible.map(([atom, factor]): [Atom, number] => [atom, factor / unit]);
  return { whole: affine(wholeTerms, units), rest: affine(others, form.constant - units * unit) };
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** Divides a form that is never negative, rounding down. `divideOpaquely` takes what algebra cannot. */
export function quotient<Atom extends Bounded>(
  form: Affine<Atom>,
  divisor: number,
  divideOpaquely: (form: Affine<Atom>, divisor: number) => Affine<Atom>,
): Affine<Atom> {
  const [low, high] = [Math.floor(Math.max(form.low, 0) / divisor), Math.floor(form.high / divisor)];
  const bounded = ({ terms, constant }: Affine<Atom>): Affine<Atom> => affine(terms, constant, low, high);
  if (divisor === 1) return form;
  if (low === high) return affine([], low);

  const { whole, rest } = split(form, divisor);
  if (rest.low >= 0 && (whole.terms.length > 0 || whole.constant !== 0)) {
    return bounded(sum(whole, quotient(rest, divisor, divideOpaquely)));
  }
  // (unit × whole + rest) ÷ (unit × n) is whole ÷ n, when rest is less than one unit.
  const units = form.terms.map(([, factor]) => gcd(Math.abs(factor), divisor)).filter((unit) => unit > 1);
  for (const unit of units.sort((a, b) => b - a)) {
    const parts = split(form, unit);
    if (parts.rest.low < 0 || parts.rest.high >= unit) continue;
    const coarse = affine(parts.whole.terms, parts.whole.constant, 0, Math.floor(form.high / unit));
    return bounded(quotient(coarse, divisor / unit, divideOpaquely));
  }
  return bounded(divideOpaquely(form, divisor));
}
