/** Times the steps of a run, and leaves out what is no part of a step. */
export class StepClock {
  firstStepMs: number | null = null;
  private began = 0;
  private leftOut = 0;
  private depth = 0;
  private steps = 0;
  private thirdEnded = 0;
  private lastEnded = 0;

  /** From the end of the third step to the end of the last, over the steps between. */
  get msPerStep(): number | null {
    return this.steps > 3 ? (this.lastEnded - this.thirdEnded) / (this.steps - 3) : null;
  }

  /** A time that stands still during what is left out. */
  now(): number {
    return performance.now() - this.leftOut;
  }

  begin(): void {
    this.began = performance.now();
  }

  stepEnded(): void {
    const now = performance.now();
    this.firstStepMs ??= now - this.began;
    this.lastEnded = now - this.leftOut;
    if (++this.steps === 3) this.thirdEnded = this.lastEnded;
  }

  /** No step may be under way meanwhile. */
  async leaveOut<T>(work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    this.depth++;
    try {
      return await work();
    } finally {
      if (--this.depth === 0) this.leftOut += performance.now() - start;
    }
  }
}
