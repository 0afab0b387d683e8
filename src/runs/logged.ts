// What the charts show of all that hooks log: a series for each name of a number, and a plot or a medium for the rest.
import type { Json } from '../worker/protocol.ts';
import type { Log, LoggedPlot } from './format.ts';
import { mediumOf, withValue } from './media.ts';
import type { Metrics } from './metrics.ts';
import { Series } from './series.ts';

/** Of numbers, and again of all else. A hook may invent a name on every step. */
export const MOST_NAMES = 64;

const isPlot = (value: Json): value is LoggedPlot['plot'] =>
  typeof value === 'object' && value !== null && 'kind' in value && value.kind === 'plot';

const hasRoom = (names: Map<string, unknown>, name: string): boolean => names.size < MOST_NAMES || names.has(name);

export class Logged {
  readonly series = new Map<string, Series>();
  readonly plots = new Map<string, LoggedPlot>();

  /** Gives what no series has taken, if there is any. */
  take({ step, values }: Log, metrics: Metrics): Log | undefined {
    const rest = Object.entries(values).filter(([name, value]) => {
      if (typeof value !== 'number' && value !== null && hasRoom(this.plots, name)) {
        const plot = isPlot(value) ? value : withValue(this.plots.get(name)?.plot, value, step);
        this.plots.set(name, { name, step, plot });
      }
      // The default hook logs the step's own loss, which has a chart already.
      const known = name === 'loss' && Object.is(value, metrics.columns.loss[step - 1]);
      return typeof value !== 'number' || known || !this.#add(name, step, value);
    });
    return rest.length > 0 ? { step, values: Object.fromEntries(rest) } : undefined;
  }

  seriesOf(name: string): Series {
    if (!this.series.has(name)) this.series.set(name, new Series(name));
    return this.series.get(name)!;
  }

  /** It shares the series, so it can be rewound but not added to. */
  copy(): Logged {
    return Object.assign(new Logged(), { series: new Map(this.series), plots: new Map(this.plots) });
  }

  /** Forgets what was logged past `step`. */
  rewind(step: number): void {
    for (const [name, series] of this.series) {
      if (series.steps[0] > step) this.series.delete(name);
      else if (series.lastStep > step) this.series.set(name, series.upTo(step));
    }
    for (const [name, logged] of this.plots) {
      if (logged.step <= step) continue;
      const frames = mediumOf(logged.plot)?.frames.filter((frame) => frame.step <= step) ?? [];
      if (frames.length === 0) this.plots.delete(name);
      else this.plots.set(name, { name, step: frames.at(-1)!.step, plot: { ...logged.plot, frames } });
    }
  }

  #add(name: string, step: number, value: number): boolean {
    if (!hasRoom(this.series, name) || step < (this.series.get(name)?.lastStep ?? 0)) return false;
    this.seriesOf(name).add(step, value);
    return true;
  }
}
