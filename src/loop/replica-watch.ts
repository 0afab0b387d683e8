// Tells the Replicas tab what each replica does.
import type { Transfer } from '../distribute/exchange.ts';
import { shardsOf } from '../distribute/shards.ts';
import { lineOf } from '../graph/origin.ts';
import type { Computed } from './compiled.ts';
import type { CollectiveTraffic, ReplicaFigures, ShardExamples } from './events.ts';
import { picturesOf } from './pictures.ts';
import type { LastStep, Run } from './run.ts';
import type { StepResults } from './tracing/step.ts';

/** The figures are samples, and the examples and the traffic rarer ones. A long run has some hundreds of samples. */
const FIGURES_MS = 100;
const FIGURES_SHARE = 1 / 200;
const LAYOUT_MS = 1000;

/** The examples that are shown, over all replicas. */
const SHOWN_EXAMPLES = 64;

function figuresOf(
  measured: NonNullable<Computed<StepResults>['replicas']>,
  examples: number,
  count: number,
): ReplicaFigures[] {
  // The sum's squared norm is the sum of its products with the parts.
  const sumNorm = Math.sqrt(measured.reduce((squares, { product }) => squares + product[0], 0));
  return shardsOf(examples, count).map(({ size }, id) => {
    if (size === 0) return { size, loss: NaN, gradNorm: NaN, agreement: NaN };
    const { lossSum, gradNorm, product } = measured[id];
    return {
      size,
      loss: lossSum[0] / size,
      gradNorm: (gradNorm[0] * examples) / size,
      agreement: product[0] / (gradNorm[0] * sumNorm),
    };
  });
}

/** Calls from one line are one row, as those for the gradients of all variables are. */
function trafficOf(transfers: Transfer[]): CollectiveTraffic[] {
  const rows = new Map<string, CollectiveTraffic>();
  for (const { name, origin, members, backward, bytes } of transfers) {
    const place = { name, hook: origin.hook, line: lineOf(origin), members, backward };
    const row = rows.get(JSON.stringify(place)) ?? { ...place, calls: 0, bytes: 0 };
    rows.set(JSON.stringify(place), { ...row, calls: row.calls + 1, bytes: row.bytes + bytes });
  }
  return [...rows.values()];
}

function examplesOf({ batch }: LastStep, count: number): ShardExamples[] {
  const { indices } = batch;
  const most = Math.min(8, Math.floor(SHOWN_EXAMPLES / count));
  return shardsOf(batch.examples, count).map(({ start, size }) => {
    const rows = Array.from({ length: Math.min(size, most) }, (_, row) => start + row);
    return { start, size, indices: indices && rows.map((row) => indices[row]), pictures: picturesOf(batch, rows) };
  });
}

export class ReplicaWatch {
  private readonly run: Run;
  private readonly wanted: boolean;
  private readonly beganAt = performance.now();
  private figuresAt = -Infinity;
  private layoutAt = -Infinity;
  private latest?: { step: number; last: LastStep; results: Computed<StepResults> };

  constructor(run: Run, wanted: boolean) {
    this.run = run;
    this.wanted = wanted;
  }

  stepEnded(step: number, last: LastStep, results: Computed<StepResults>): void {
    if (!this.wanted) return;
    this.latest = { step, last, results };
    const now = performance.now();
    const due = now - this.figuresAt >= Math.max(FIGURES_MS, FIGURES_SHARE * (now - this.beganAt));
    if (due) this.report(now - this.layoutAt >= LAYOUT_MS);
  }

  /** Reports the newest step, unless that has been done. */
  report(withLayout = true): void {
    if (!this.latest?.results.replicas) return;
    const { step, last, results } = this.latest;
    const { outlet, setup, clock } = this.run;
    const count = setup.strategy.replicas;
    outlet.emit({ type: 'replicas', step, figures: figuresOf(results.replicas!, last.batch.examples, count) });
    this.figuresAt = performance.now();
    if (!withLayout) return;
    const layout = {
      step,
      shards: examplesOf(last, count),
      traffic: trafficOf(last.compiled.transfers),
      msPerStep: clock.msPerStep,
    };
    outlet.emit({ type: 'replicaLayout', layout });
    [this.layoutAt, this.latest] = [this.figuresAt, undefined];
  }
}
