// Whether two accesses may reach one element from two threads of a workgroup. In doubt, they may.
import type { Affine, Bounded } from './affine.ts';
import type { Local } from './ir.ts';

/** One load or store of global or shared memory. */
export interface Touch {
  /** `words` is given for shared memory, where one tensor takes over the words of another. */
  tensor: { name: string; local?: Local; words: number };
  writes: boolean;
  /** One for each axis, or one for the flat tensor. */
  coordinates: Affine<Bounded>[];
  flat: Affine<Bounded>;
  /** The coordinates of the threads that come here. */
  threads: Bounded[];
  /** The block operation that it is part of. */
  operation?: string;
  site: Error;
}

type Unknown = [factor: number, low: number, high: number];

/** The steps after which the search gives up. */
const PATIENCE = 500;

/** Whether whole numbers within their bounds may make `Σ factor × unknown` equal `target`. */
function solvable(unknowns: Unknown[], target: number): boolean {
  if (unknowns.some(([, low, high]) => low > high)) return false;
  const sorted = unknowns
    .filter(([factor]) => factor !== 0)
    .map(([factor, low, high]): Unknown => (factor > 0 ? [factor, low, high] : [-factor, -high, -low]))
    .sort(([a], [b]) => b - a);
  if (sorted.some(([, low, high]) => !Number.isFinite(high - low))) return true;
  let steps = 0;
  function search([first, ...rest]: Unknown[], left: number): boolean {
    if (!first) return left === 0;
    const [factor, low, high] = first;
    const [least, most] = [1, 2].map((end) => rest.reduce((total, each) => total + each[0] * each[end], 0));
    const last = Math.min(high, Math.floor((left - least) / factor));
    for (let value = Math.max(low, Math.ceil((left - most) / factor)); value <= last; value++)
      if (steps++ > PATIENCE || search(rest, left - factor * value)) return true;
    return false;
  }
  return search(sorted, target);
}

/** Says that `a` is at the lower or at the higher place on one axis of the threads. */
interface Order {
  axis: number;
  sign: 1 | -1;
}

function mayEqual(a: Touch, x: Affine<Bounded>, b: Touch, y: Affine<Bounded>, { axis, sign }: Order): boolean {
  if (x.high < y.low || y.high < x.low) return false;
  const atoms = new Map([...x.terms, ...y.terms].map(([atom]) => [atom.id, atom]));
  const unknowns = [...atoms.values()].flatMap((atom): Unknown[] => {
    const [f, g] = [x, y].map(({ terms }) => terms.find(([{ id }]) => id === atom.id)?.[1] ?? 0);
    const [p, q] = [a, b].map(({ threads }) => threads.find(({ id }) => id === atom.id) ?? atom);
    if (f !== g)
      return [
        [f, p.low, p.high],
        [-g, q.low, q.high],
      ];
    const [low, high] = [p.low - q.high, p.high - q.low];
    if (atom.id !== a.threads[axis].id) return [[f, low, high]];
    return [sign > 0 ? [f, Math.max(low, 1), high] : [f, low, Math.min(high, -1)]];
  });
  return solvable(unknowns, y.constant - x.constant);
}

function shareWords({ tensor: a }: Touch, { tensor: b }: Touch): boolean {
  return !!a.local && !!b.local && a.local.start < b.local.start + b.words && b.local.start < a.local.start + a.words;
}

export function collide(a: Touch, b: Touch): boolean {
  if (!a.writes && !b.writes) return false;
  if (a.tensor !== b.tensor && !shareWords(a, b)) return false;
  const byAxis = a.coordinates.length === b.coordinates.length;
  const [xs, ys] = [a, b].map(({ coordinates, flat }) => (byAxis ? coordinates : [flat]));
  return a.threads.some((p, axis) =>
    ([1, -1] as const).some((sign) => {
      const q = b.threads[axis];
      if (sign > 0 ? p.high <= q.low : p.low >= q.high) return false;
      return a.tensor !== b.tensor || xs.every((x, place) => mayEqual(a, x, b, ys[place], { axis, sign }));
    }),
  );
}

export function sameElement({ flat: a }: Touch, { flat: b }: Touch): boolean {
  const spell = ({ terms, constant }: Affine<Bounded>): string =>
    `${terms.map(([{ id }, factor]) => `${id}*${factor}`)} ${constant}`;
  return spell(a) === spell(b);
}
