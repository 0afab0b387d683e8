import { nextTask } from './control.ts';

/** Enough to keep a GPU busy while the host prepares the next step, and few enough that Stop is prompt. */
const MOST_UNDER_WAY = 3;

/** Handles the results of work on the device as they come, in order, while the loop goes on. */
export class Behind {
  private readonly underWay: Promise<void>[] = [];
  private handledAt = 0;

  /** Waits only if the device has fallen too far behind. A failure surfaces here or in `settle`. */
  async add<T>(result: Promise<T>, handle: (value: T) => void): Promise<void> {
    const handled = Promise.resolve(this.underWay.at(-1)).then(async () => {
      handle(await result);
      this.handledAt = performance.now();
    });
    for (const promise of [result, handled]) promise.catch(() => {});
    if (this.underWay.push(handled) >= MOST_UNDER_WAY) await this.underWay.shift();
  }

  /** Starts work between two steps. `handle` also gets the milliseconds that it has taken of the host and the device. */
  async addTimed<T>(start: () => Promise<T>, handle: (value: T, ms: number) => void): Promise<void> {
    const began = performance.now();
    const result = start();
    const started = performance.now();
    // The device turns to this work when it is through with the earlier.
    await this.add(result, (value) =>
      handle(value, started - began + performance.now() - Math.max(started, this.handledAt)),
    );
    // A result that is there already is handled before the next step can add to its time.
    await Promise.race([this.settle(), nextTask()]);
  }

  async settle(): Promise<void> {
    await this.underWay.at(-1);
  }
}
