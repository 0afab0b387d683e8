// Runs that take turns, each in a browser of its own. This machine's speed drifts by a tenth within a minute, so a
// difference of a few percent shows only between stretches that lie close together.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { withRunner } from '../src/cli/headless.ts';
import type { Command, RunEvent, RunRequest } from '../src/worker/protocol.ts';

export interface Player {
  page: Page;
  /** All but its steps. */
  events: RunEvent[];
  /** Trains for about this long, and pauses. */
  turn(ms: number): Promise<{ ms: number; steps: number }>;
}

/** Lends `work` a run that has taken one step and is paused. */
export function withPlayer<T>(site: string, request: RunRequest, work: (player: Player) => Promise<T>): Promise<T> {
  return withRunner(async (run, page) => {
    const events: RunEvent[] = [];
    let [steps, onPause] = [0, (): void => {}];
    let send!: (command: Command) => Promise<void>;
    const onEvents = (batch: RunEvent[]): void => {
      for (const event of batch) {
        if (event.type === 'step') steps++;
        else events.push(event);
        if (event.type === 'phase' && event.phase === 'paused') onPause();
      }
    };
    const ended = run({ ...request, singleStep: true }, { onEvents, onStart: (given) => (send = given) });
    const paused = (): Promise<void> =>
      new Promise((resolve, reject) => {
        onPause = resolve;
        ended.then((ending) => reject(new Error(`The run has ended: ${JSON.stringify(ending)}`)), reject);
      });
    await paused();

    async function turn(ms: number): ReturnType<Player['turn']> {
      const [start, before, pause] = [performance.now(), steps, paused()];
      await send('continue');
      await Promise.race([sleep(ms), pause]);
      await send('pause');
      await pause;
      return { ms: performance.now() - start, steps: steps - before };
    }
    return work({ page, events, turn }).finally(() => send('stop').then(() => ended));
  }, site);
}
