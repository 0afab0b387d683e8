// When the slices of a search get the device. They follow the steps, so a run that rests or has ended starts none.

export interface Pace {
  slice<T>(work: () => T | Promise<T>): Promise<T>;
}

export const AT_ONCE: Pace = { slice: async (work) => work() };

/** The time that all the searches on one device may take. */
export interface Budget {
  /** Of the wall time, from 0 to 1. */
  share: number;
  /** No slice begins before this time. */
  from: number;
}

/** A program that runs less often is not worth a search, and the first steps of a run are slow enough. */
const STEPS_BEFORE = 8;

export class BetweenSteps implements Pace {
  private readonly budget: Budget;
  private steps = 0;
  private stopped = false;
  private waiting?: () => void;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  /** Begins the slice that waits, if its time has come. */
  afterStep(): void {
    if (++this.steps >= STEPS_BEFORE && this.waiting && performance.now() >= this.budget.from) this.waiting();
  }

  /** From here on, every slice fails. */
  stop(): void {
    this.stopped = true;
    this.waiting?.();
  }

  slice<T>(work: () => T | Promise<T>): Promise<T> {
    return new Promise((resolve) => {
      this.waiting = () => {
        this.waiting = undefined;
        resolve(this.charged(work));
      };
      if (this.stopped) this.waiting();
    });
  }

  private async charged<T>(work: () => T | Promise<T>): Promise<T> {
    if (this.stopped) throw new Error('The program has been disposed of.');
    const { budget } = this;
    const start = performance.now();
    budget.from = Infinity;
    try {
      return await work();
    } finally {
      budget.from = start + (performance.now() - start) / budget.share;
    }
  }
}
