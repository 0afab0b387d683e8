// Puts a barrier wherever one thread may need what another does, and refuses one that not all threads would reach.
import { refusalAt } from './faults.ts';
import { breaks, definedBy, freeIn, isLoop, registersOf, statementsIn } from './ir.ts';
import type { Address, Kernel, Register, Statement } from './ir.ts';
import { collide, sameElement, type Touch } from './overlap.ts';
import { hasBarrier, variationOf, type Variation } from './uniformity.ts';

/** What the writer of a launch knows beyond its statements. */
export interface Notes {
  touches: Map<Address, Touch>;
  /** The blocks that get no barrier: scopes with `disableSync`, and block operations. */
  sealed: Set<Statement>;
  /** What all threads must reach together, and with the same `operands`. */
  meetings: Map<Statement, { what: string; operands: Register[]; site: Error }>;
}

type Compound = Extract<Statement, { body: Statement[] }>;

class Placer {
  private readonly notes: Notes;
  private readonly variation: Variation;
  private registers: number;

  constructor(kernel: Kernel, notes: Notes) {
    this.notes = notes;
    this.variation = variationOf(kernel, 'agree');
    this.registers = registersOf(kernel);
  }

  touchesIn(body: Statement[]): Touch[] {
    return statementsIn(body).flatMap((each) => ('address' in each && this.notes.touches.get(each.address)) || []);
  }

  /** The pairs that collide in `body`. A store counts against itself only where a loop repeats it. */
  collisionsIn(body: Statement[]): [Touch, Touch][] {
    const touches = this.touchesIn(body);
    const loops = statementsIn(body).filter(isLoop);
    const repeated = new Set(this.touchesIn(loops));
    return touches
      .filter(({ writes }) => writes)
      .flatMap((store) =>
        touches
          .filter((other) => (other !== store || repeated.has(store)) && collide(store, other))
          .map((other): [Touch, Touch] => [store, other]),
      );
  }

  checkMeetings(body: Statement[], apart: boolean): void {
    for (const statement of body) {
      const meeting = this.notes.meetings.get(statement);
      if (meeting && apart)
        throw refusalAt(
          meeting.site,
          `All threads of a workgroup must reach ${meeting.what} together, but it stands in a branch or a loop that ` +
            'differs between them. Move it out.',
        );
      if (meeting?.operands.some(this.variation.varies))
        throw refusalAt(
          meeting.site,
          `The threads of a workgroup share the work of ${meeting.what}, so its offsets and its value must be the ` +
            'same for all. For the work of one thread, write a loop.',
        );
      if ('body' in statement) this.checkMeetings(statement.body, apart || this.variation.diverges(statement));
    }
  }

  /** `pending` is what has been touched since the last barrier. It is changed to what is so after `body`. */
  place(body: Statement[], pending: Set<Touch>, apart: boolean): Statement[] {
    return body.flatMap((statement): Statement[] => {
      if (statement.kind === 'barrier') pending.clear();
      const enters = 'body' in statement && this.mayNeedBarrier(statement);
      return enters ? this.enter(statement, pending, apart) : this.placeBefore(statement, pending);
    });
  }

  private placeBefore(statement: Statement, pending: Set<Touch>): Statement[] {
    const touches = this.touchesIn([statement]);
    const waits = touches.some((touch) => [...pending].some((earlier) => collide(earlier, touch)));
    if (waits) pending.clear();
    for (const touch of touches) pending.add(touch);
    return waits ? [{ kind: 'barrier', line: statement.line }, statement] : [statement];
  }

  private mayNeedBarrier(statement: Compound): boolean {
    if (!this.notes.sealed.has(statement)) return hasBarrier(statement) || this.collisionsIn([statement]).length > 0;
    // For its own loads and stores, a scope with `disableSync` has the user's word.
    const pair = this.collisionsIn([statement]).find(([a, b]) => (a.operation ?? b.operation) && a.site !== b.site);
    if (!pair) return false;
    const { operation, tensor, site } = pair.findLast(({ operation }) => operation)!;
    throw refusalAt(site, `This ${operation} of ${tensor.name} needs a barrier, but its scope has disableSync.`);
  }

  private enter(statement: Compound, pending: Set<Touch>, apart: boolean): Statement[] {
    if (statement.kind === 'block') return this.place(statement.body, pending, apart);
    const diverges = apart || this.variation.diverges(statement);
    if (diverges && isLoop(statement)) return this.passOver(statement, pending);

    const inner = new Set(pending);
    let body = this.place(statement.body, inner, diverges);
    if (isLoop(statement)) {
      // The next round meets what this one leaves.
      for (const touch of pending) inner.add(touch);
      body = this.place(body, inner, false);
    }
    for (const touch of body.some(breaks) ? this.touchesIn(body) : inner) pending.add(touch);
    return diverges ? this.split({ ...statement, body }) : [{ ...statement, body }];
  }

  /** A loop whose rounds differ between the threads can hold no barrier. */
  private passOver(loop: Compound, pending: Set<Touch>): Statement[] {
    const sealed = statementsIn(loop.body)
      .filter((each) => this.notes.sealed.has(each))
      .map((each) => this.touchesIn([each]));
    const needed = ([store, other]: [Touch, Touch]): boolean =>
      !other.writes &&
      !sameElement(store, other) &&
      !sealed.some((each) => each.includes(store) && each.includes(other));
    const [, load] = this.collisionsIn([loop]).find(needed) ?? [];
    if (load)
      throw refusalAt(
        load.site,
        `This load of ${load.tensor.name} may need a barrier, but stands in a loop that differs between the threads. ` +
          "Give all threads the same rounds. If no thread needs another's stores here, use a scope with disableSync.",
      );
    return this.placeBefore(loop, pending);
  }

  /** Cuts a branch at its barriers, which so come to stand outside it. What crosses a cut becomes a variable. */
  private split(branch: Compound): Statement[] {
    const pieces: Statement[][] = [[]];
    for (const each of branch.body) {
      if (each.kind === 'barrier') pieces.push([]);
      else pieces.at(-1)!.push(each);
    }
    const crossing = new Set(pieces.flatMap((piece) => [...freeIn(piece).keys()]));
    const before: Statement[] = [];
    const carried = (statement: Statement): Statement[] => {
      const variable = definedBy(statement);
      if (!variable || !crossing.has(variable.id)) return [statement];
      const [zero, result] = [0, 1].map(() => ({ ...variable, id: this.registers++ }));
      before.push({ kind: 'constant', result: zero, value: 0 }, { kind: 'declare', variable, value: zero });
      if (statement.kind === 'declare') return [{ ...statement, kind: 'assign' }];
      return [{ ...statement, result } as Statement, { kind: 'assign', variable, value: result }];
    };
    const cut = pieces.flatMap((piece): Statement[] => [
      { kind: 'barrier', line: branch.line },
      { ...branch, body: piece.flatMap(carried) },
    ]);
    return [...before, ...cut.slice(1)];
  }
}

const withoutBlocks = (body: Statement[]): Statement[] =>
  body.flatMap((each) => {
    if (!('body' in each)) return each;
    return each.kind === 'block' ? withoutBlocks(each.body) : { ...each, body: withoutBlocks(each.body) };
  });

export function withBarriers(kernel: Kernel, notes: Notes): Kernel {
  const { workgroup } = kernel;
  if (!workgroup) return { ...kernel, body: withoutBlocks(kernel.body) };
  const placer = new Placer(kernel, notes);
  placer.checkMeetings(kernel.body, false);
  const ordersBuffers = placer.collisionsIn(kernel.body).some(([{ tensor }]) => !tensor.local);
  const body = withoutBlocks(placer.place(kernel.body, new Set(), false));
  return { ...kernel, body, workgroup: { ...workgroup, ordersBuffers } };
}
