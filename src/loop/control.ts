// Pause, step and stop, as the loop feels them.
import type { Origin } from '../graph/node.ts';
import { credit } from '../graph/origin.ts';

/** `handOver` pauses, and asks for a checkpoint from which another worker can go on. */
export type Command = 'pause' | 'continue' | 'step' | 'stop' | 'handOver';

/** Commands are heard only between tasks, so the loop makes room for one this often. */
const BREATH_MS = 30;

/** How long a hook that is being awaited may go on after Stop. */
const GRACE_MS = 2000;

/** Unlike a timer, a message is not slowed down in a hidden tab. */
export function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => (port1.close(), resolve());
    port2.postMessage(null);
  });
}

export class Control {
  stopped = false;
  /** The steps that may be taken before the next pause. */
  private allowed = Infinity;
  private handover = false;
  private wake = (): void => {};
  private readonly abandon = new Set<() => void>();
  private lastBreath = 0;

  get paused(): boolean {
    return this.allowed <= 0 && !this.stopped;
  }

  command(command: Command): void {
    if (command === 'stop') {
      this.stopped = true;
      setTimeout(() => this.abandon.forEach((giveUp) => giveUp()), GRACE_MS);
    } else {
      this.handover ||= command === 'handOver';
      this.allowed = {
        pause: 0,
        handOver: 0,
        step: Number.isFinite(this.allowed) ? Math.max(this.allowed, 0) + 1 : 1,
        continue: Infinity,
      }[command];
    }
    this.wake();
  }

  /** Tells once that a handover is wanted. */
  takeHandover(): boolean {
    const { handover } = this;
    this.handover = false;
    return handover;
  }

  stepTaken(): void {
    this.allowed--;
  }

  async breathe(): Promise<void> {
    if (performance.now() - this.lastBreath < BREATH_MS) return;
    await nextTask();
    this.lastBreath = performance.now();
  }

  async whilePaused(): Promise<void> {
    while (this.paused && !this.handover) await new Promise<void>((resolve) => (this.wake = resolve));
  }

  /** Awaits code of the user's. Its errors are credited to `origin`, and Stop ends the wait. */
  async call<T>(origin: Origin, body: () => T | Promise<T>): Promise<T> {
    let giveUp!: () => void;
    const abandoned = new Promise<never>((_, reject) => {
      giveUp = () => reject(new Error(`This hook was still running ${GRACE_MS / 1000} s after Stop, so it was ended.`));
    });
    this.abandon.add(giveUp);
    try {
      return await Promise.race([body(), abandoned]);
    } catch (error) {
      throw credit(error, origin);
    } finally {
      this.abandon.delete(giveUp);
    }
  }
}
