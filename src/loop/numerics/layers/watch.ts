// Tells the Numerics tab how each layer fares, for some of the steps. The step's own program knows nothing of it.
import type { Program } from '../../../devices/device.ts';
import type { CompiledStep } from '../../compiled.ts';
import type { Run } from '../../run.ts';
import { feedsOf, type HostBatch } from '../../tracing/feeds.ts';
import type { LayerFigures } from '../reports.ts';
import type { Anatomy } from './anatomy.ts';
import { probeOf, type Probe } from './probe.ts';

/**
 * Samples take this share of the time. So that a short run has some, the share starts at 1. It shrinks with each
 * sample, or with each `SHRINKING_MS` of one that takes longer, and is down after 13 times.
 * The early samples so cost about a tenth of a second, however slow the device.
 */
const SHARE = 0.005;
const SHRINKING = 2 / 3;
const SHRINKING_MS = 10;

/** They also grow rarer as the run grows older, so that an hour has some hundreds. */
const INTERVAL_MS = 20;
const INTERVAL_SHARE = 1 / 100;

/** The probe is replaced once this many steps in a row have had another graph, as after a layer was frozen. */
const MOST_MISSES = 16;

type Step = Pick<CompiledStep<unknown>, 'signature' | 'anatomy'>;

/** The probe for one graph of the step. It has a `program` or a `failure` once it has been compiled. */
interface Prepared extends Step {
  probe: Probe;
  program?: Program;
  failure?: unknown;
}

export class LayerWatch {
  private readonly run: Run;
  private readonly beganAt: number;
  private wanted: boolean;
  private prepared?: Prepared;
  private misses = 0;
  private largestBatch = 0;
  private dueAt = 0;
  private share = 1;

  constructor(run: Run, wanted: boolean) {
    this.run = run;
    this.wanted = wanted;
    this.beganAt = run.clock.now();
  }

  /** To be called when the variables and the rate are those that `step` starts from. */
  async beforeStep(step: number, batch: HostBatch, compiled: Step): Promise<void> {
    const { run, prepared } = this;
    const fits = prepared?.signature === compiled.signature;
    this.misses = fits ? 0 : this.misses + 1;
    this.largestBatch = Math.max(this.largestBatch, batch.examples);
    if (!this.wanted || run.clock.firstStepMs === null || run.clock.now() < this.dueAt) return;
    if (prepared && !prepared.program && !prepared.failure) return;
    const outdated = (!prepared || this.misses >= MOST_MISSES) && batch.examples === this.largestBatch;
    if (!fits && !outdated) return;

    if (!fits) return this.attempt(() => this.prepare(compiled));
    const start = performance.now();
    let ready = false;
    this.attempt(() => (ready = this.renew(prepared, compiled.anatomy)));
    if (ready) await this.sample(prepared, step, batch, performance.now() - start);
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.giveUp(error);
    }
  }

  private giveUp(error: unknown): void {
    this.wanted = false;
    this.run.notice(`The run goes on without layer statistics. ${(error as Error).message}`);
  }

  /** Training goes on while the device compiles. */
  private prepare({ signature, anatomy }: Step): void {
    const prepared: Prepared = { signature, anatomy, probe: probeOf(anatomy) };
    this.prepared?.program?.dispose();
    [this.prepared, this.misses] = [prepared, 0];
    this.run.device.compile(prepared.probe.graph).then(
      (program) => (prepared.program = program),
      (failure) => (prepared.failure = failure),
    );
  }

  /** Whether the compiled probe serves for this trace, which may have other constants, and even other layers. */
  private renew(prepared: Prepared, anatomy: Anatomy): boolean {
    if (!prepared.program) throw prepared.failure;
    if (anatomy === prepared.anatomy) return true;
    const probe = probeOf(anatomy);
    const serves = probe.graph.signature === prepared.probe.graph.signature;
    if (serves) Object.assign(prepared, { anatomy, probe });
    else this.prepare({ signature: prepared.signature, anatomy });
    return serves;
  }

  /** The next step does not wait for it. */
  private sample({ program, probe }: Prepared, step: number, batch: HostBatch, spent: number): Promise<void> {
    const { run } = this;
    const measure = async (): Promise<LayerFigures[]> => {
      const feeds = feedsOf(batch, run.setup.strategy.replicas, run.moment(step), batch.lend());
      return probe.figuresFrom(await program!.run(feeds, probe.graph.constants));
    };
    this.dueAt = Infinity;
    // A failure is told in its turn, so that one of an earlier step surfaces as the run's own.
    return run.behind.addTimed(
      () => measure().catch((error: Error) => error),
      (layers, ms) => {
        if (layers instanceof Error) return this.giveUp(layers);
        run.outlet.emit({ type: 'layers', step, layers });
        this.rest(spent + ms);
      },
    );
  }

  private rest(measured: number): void {
    // The first sample runs cold code, and would put the second far off.
    const cost = this.share === 1 ? Math.min(measured, this.run.clock.msPerStep ?? measured) : measured;
    this.share = Math.max(SHARE, this.share * SHRINKING ** Math.max(1, cost / SHRINKING_MS));
    const age = this.run.clock.now() - this.beganAt;
    this.dueAt = this.run.clock.now() + Math.max(INTERVAL_MS, INTERVAL_SHARE * age, cost / this.share);
  }
}
