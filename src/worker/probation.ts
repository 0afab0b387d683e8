import type { Outlet } from '../loop/run.ts';
import type { RunEvent } from './protocol.ts';

/** Holds back what edited hooks report until they have proved to work, so that an edit that fails leaves no trace. */
export class Probation implements Outlet {
  private readonly outer: Outlet;
  private held?: RunEvent[] = [];

  constructor(outer: Outlet) {
    this.outer = outer;
  }

  get over(): boolean {
    return !this.held;
  }

  emit(event: RunEvent): void {
    if (this.held && event.type !== 'phase') this.held.push(event);
    else this.outer.emit(event);
  }

  flush(): void {
    this.outer.flush();
  }

  /** All goes out in one batch, so the store saves the edit and its first checkpoint together. */
  pass(edited: RunEvent): void {
    for (const event of [edited, ...this.held!]) this.outer.emit(event);
    this.held = undefined;
    this.flush();
  }
}
