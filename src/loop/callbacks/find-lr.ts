import type { Plot } from '../events.ts';
import type { Callback, State, StepContext } from '../hooks.ts';
import { checkCount, withDefaults } from '../options.ts';

export interface FindLrOptions {
  /** Default 1e-7. */
  from?: number;
  /** Default 10. */
  to?: number;
  /** Default 100. */
  steps?: number;
}

const SMOOTHING = 0.8;
/** The search ends once the smoothed loss lies above its first value by this many times that value's size. */
const DIVERGED = 2;

interface Search {
  rates: number[];
  losses: number[];
}

const searchIn = (state: State): Search => (state.findLr ??= { rates: [], losses: [] });

function smoothed(losses: number[]): number[] {
  let average = 0;
  return losses.map(
    (loss, at) => (average = SMOOTHING * average + (1 - SMOOTHING) * loss) / (1 - SMOOTHING ** (at + 1)),
  );
}

/** The rate at the lowest loss is about to diverge, so a tenth of it is suggested. */
function plot({ rates, losses }: Search): Plot & Required<Pick<Plot, 'mark'>> {
  const y = smoothed(losses);
  const lr = rates[y.indexOf(y.reduce((a, b) => Math.min(a, b)))] / 10;
  const mark = { x: lr, label: `try ${lr.toPrecision(2)}` };
  return { kind: 'plot', x: rates, y, xLabel: 'learning rate', yLabel: 'loss', xScale: 'log', mark };
}

/** Makes the run a search: the rate grows with every step until the loss diverges, and the loss is plotted over it. */
export function findLr(options: FindLrOptions = {}): Callback {
  const { from, to, steps } = withDefaults('findLr', { from: 1e-7, to: 10, steps: 100 }, options);
  checkCount('steps', steps, 2);
  if (!(from > 0 && to > from)) throw new Error(`findLr needs 0 < from < to, but got ${from} and ${to}.`);
  function advance({ state, setLr }: StepContext): void {
    setLr(from * (to / from) ** (searchIn(state).rates.length / (steps - 1)));
  }
  function record(context: StepContext): void {
    const { state, lr, loss, log, stop } = context;
    const search = searchIn(state);
    if (!Number.isFinite(loss)) return stop();
    search.rates.push(lr);
    const count = search.losses.push(loss);
    const curve = smoothed(search.losses);
    if (count >= steps || curve.at(-1)! - curve[0] > DIVERGED * Math.abs(curve[0])) return stop();
    if (count % Math.ceil(steps / 10) === 0) log('learning rate search', plot(search));
    advance(context);
  }
  return {
    atStart: advance,
    everySteps: { 1: record },
    atEnd({ state, log }) {
      const search = searchIn(state);
      if (search.rates.length === 0) return;
      const result = plot(search);
      log('learning rate search', result);
      console.log(`The loss is lowest at the rate ${(10 * result.mark.x).toPrecision(2)}, so ${result.mark.label}.`);
    },
  };
}
