// After a lost GPU, a run takes the steps since its last checkpoint again. Their results are printed once.
import type { RunEvent } from '../worker/protocol.ts';

/** The furthest step with events of one type, and what those were. */
interface Furthest {
  step: number;
  names: Set<string>;
  again: boolean;
}

export class Repeats {
  private readonly furthest = new Map<RunEvent['type'], Furthest>();

  /** Takes each event, and says whether it has come before. */
  has(event: RunEvent): boolean {
    if (event.type === 'started') for (const each of this.furthest.values()) each.again = true;
    if (event.type !== 'step' && event.type !== 'log' && event.type !== 'validation') return false;
    const name = event.type === 'log' ? JSON.stringify(Object.keys(event.values)) : '';
    const seen = this.furthest.get(event.type);
    if (!seen || event.step > seen.step) {
      this.furthest.set(event.type, { step: event.step, names: new Set([name]), again: false });
      return false;
    }
    if (seen.again && (event.step < seen.step || seen.names.has(name))) return true;
    seen.names.add(name);
    return false;
  }
}
