// The steps that reach a page from its workers, seen from outside the studio and the command line alike.
import type { Page } from 'playwright-core';

const WATCH = `
  window.stepLog = { last: undefined, endings: 0 };
  window.Worker = class extends Worker {
    constructor(...values) {
      super(...values);
      this.addEventListener('message', ({ data }) => {
        if (!Array.isArray(data)) return;
        const event = data.findLast((each) => each?.type === 'step');
        if (event) stepLog.last = { step: event.step, ms: performance.now() };
        if (data.some((each) => each?.type === 'done')) stepLog.endings++;
      });
    }
  };
  undefined`;

/** It must come before the run starts. */
export const watchSteps = (page: Page): Promise<void> => page.evaluate(WATCH);

const until = (page: Page, condition: string): Promise<unknown> =>
  page.waitForFunction(condition, undefined, { polling: 100, timeout: 600_000 });

export const untilStep = (page: Page, step: number): Promise<unknown> => until(page, `stepLog.last?.step >= ${step}`);

export const untilRunsDone = (page: Page, runs: number): Promise<unknown> => until(page, `stepLog.endings >= ${runs}`);

/** The newest step, and when it came. */
export const lastStep = (page: Page): Promise<{ step: number; ms: number }> => page.evaluate('stepLog.last');
