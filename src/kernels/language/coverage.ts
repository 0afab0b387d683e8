// Whether a tensor's first values can ever be seen. Where one store provably writes all of it first, they cannot.
import { LANE } from './atoms.ts';
import type { Frame, Pass } from './pass.ts';
import type { Value } from './value.ts';

/** Whether the coordinates reach every element of `shape`, as the atoms in `free` take all of their values. */
function reachAll(coordinates: Value[], shape: number[], free: Set<number>): boolean {
  return coordinates.every(({ form }, axis) => {
    let [first, reach] = [form.constant, 1];
    for (const [{ id, low, high }, factor] of form.terms.toSorted(([, a], [, b]) => a - b)) {
      if (!free.delete(id) || factor < 0 || factor > reach) return false;
      first += factor * low;
      reach += factor * (high - low);
    }
    return first <= 0 && first + reach >= shape[axis];
  });
}

const idsOf = (values: Value[]): number[] => values.flatMap(({ form }) => form.terms.map(([{ id }]) => id));

export class Coverage {
  /** Whether a load may have come before the store of its element. */
  exposed = false;
  /** For each store that reaches all elements: the frames that must be sure, and those that must have ended. */
  private covers: { around: Frame[]; awaited: Frame[] }[] = [];
  private readonly scope: 'global' | 'shared' | 'private';
  /** The frames that were open when the tensor was made. */
  private readonly depth: number;

  constructor(scope: Coverage['scope'], depth: number) {
    this.scope = scope;
    this.depth = depth;
  }

  get whole(): boolean {
    return this.covers.some(
      ({ around, awaited }) => around.every(({ sure }) => sure) && !awaited.some(({ open }) => open),
    );
  }

  load(): void {
    this.exposed ||= !this.whole;
  }

  store(pass: Pass, coordinates: Value[], shape: number[]): void {
    const around = pass.frames.slice(this.depth);
    const counters = around.flatMap(({ loop }) => loop?.counter ?? []);
    const { scope } = this;
    const workers = [...(scope === 'global' ? pass.item : []), ...(scope === 'private' ? [] : pass.thread)];
    if (!reachAll(coordinates, shape, new Set([LANE.id, ...idsOf([...workers, ...counters])]))) return;
    const used = idsOf(coordinates);
    const loops = around.filter(({ loop }) => loop?.counter && used.includes(idsOf([loop.counter])[0]));
    this.covers.push({ around, awaited: scope === 'global' ? around : loops });
  }

  /** For a block operation that has written every element. */
  storeAll(pass: Pass): void {
    const around = pass.frames.slice(this.depth);
    this.covers.push({ around, awaited: this.scope === 'global' ? around : [] });
  }

  forget(): void {
    this.covers = [];
  }
}
