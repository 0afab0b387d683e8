// Hears what each step's detection has found: counts the faults, has the first diagnosed, and holds a step back.
import type { Device } from '../../devices/device.ts';
import type { Origin, Values } from '../../graph/node.ts';
import type { CompiledStep, Computed } from '../compiled.ts';
import type { Run } from '../run.ts';
import type { StepResults } from '../tracing/step.ts';
import type { Trend } from './causes.ts';
import { dumpOf } from './dump.ts';
import { Inquiry } from './inquiry.ts';
import { Journal } from './journal.ts';
import { Replay } from './replay.ts';
import type { Finding, Symptom } from './reports.ts';
import { BatchViews, type PlacedBatch } from './views.ts';
import { describeDiagnosis, describeSymptoms } from './wording.ts';

export interface NumericsOptions {
  /** The steps to examine before they are taken. */
  examine?: number[];
  dumps?: boolean;
  /** Whether to stop where `onNonFinite` says to pause. */
  unattended?: boolean;
  /** Opens a device for replays, which compiles single ops far faster than a GPU does. */
  openHost(): Device;
  /** The line of an op, or else that of its hook. */
  lineOf(origin: Origin): number | undefined;
}

export interface Attempt {
  step: number;
  compiled: CompiledStep<StepResults>;
  batch: PlacedBatch;
}

type Fault = Attempt & { symptoms: Symptom[]; trend: Trend };

const symptomsIn = ({ finite }: Computed<StepResults>): Symptom[] =>
  (Object.keys(finite) as Symptom[]).filter((name) => !finite[name][0]);

export class NumericsWatch {
  private readonly run: Run;
  private readonly options: NumericsOptions;
  private readonly journal: Journal;
  private trend: Trend = { least: Infinity, latest: NaN };
  /** The first fault, until it has been diagnosed. */
  private waiting?: Fault;
  private readonly faults = { count: 0, told: 1, latest: 0 };
  private heldBack?: number;

  constructor(run: Run, options: NumericsOptions) {
    this.run = run;
    this.options = options;
    this.journal = new Journal(run.variables);
  }

  private get pauses(): boolean {
    return this.run.setup.settings.onNonFinite === 'pause';
  }

  /**
   * Starts a step. Gives `undefined` if it has been undone for a pause, and then lets it pass the next time. Only under
   * `pause` does the host wait here.
   */
  async start(attempt: Attempt): Promise<{ results: Promise<Computed<StepResults>> } | undefined> {
    const { run, journal, options } = this;
    const { step, compiled, batch } = attempt;
    const retaken = this.heldBack === step;
    if (options.examine?.includes(step) && !retaken) await run.aside('examining', () => this.examine(attempt));
    if (this.pauses || this.faults.count === 0) journal.note(step, batch, compiled);
    const results = compiled.run();
    const symptoms = this.pauses && !retaken ? symptomsIn(await results) : [];
    if (symptoms.length === 0) return { results };

    await run.aside('examining', async () => {
      const before = await journal.variablesBefore(step);
      run.variables.overwrite(before);
      await this.diagnose({ ...attempt, symptoms, trend: this.trend }, before);
    });
    this.heldBack = step;
    run.control.command(options.unattended ? 'stop' : 'pause');
    return undefined;
  }

  /** Gives what is wrong with the step, if anything. */
  stepEnded(attempt: Attempt, results: Computed<StepResults>): Symptom[] | undefined {
    const { faults, trend } = this;
    const symptoms = symptomsIn(results);
    if (symptoms.length > 0) {
      if (faults.count === 0 && !this.pauses) this.waiting = { ...attempt, symptoms, trend };
      Object.assign(faults, { count: faults.count + 1, latest: attempt.step });
      if (Number.isInteger(Math.log10(faults.count))) this.tellCount();
    } else {
      this.trend = { least: Math.min(trend.least, results.loss[0]), latest: results.loss[0] };
    }
    if (!this.waiting) this.journal.forget(attempt.step);
    return symptoms.length > 0 ? symptoms : undefined;
  }

  /** Diagnoses the first fault, if the device has reported one. */
  async attend(): Promise<void> {
    const { waiting, journal } = this;
    if (!waiting) return;
    await this.run.aside('examining', async () => this.diagnose(waiting, await journal.variablesBefore(waiting.step)));
    this.waiting = undefined;
    journal.clear();
  }

  /** Says how many faults there have been, unless that has been said. */
  tellCount(): void {
    const { faults } = this;
    if (faults.count <= faults.told) return;
    faults.told = faults.count;
    const skipped = this.run.setup.settings.onNonFinite === 'skip' ? ', and were skipped' : '';
    this.warn(`${faults.count} steps have had NaN or infinity${skipped}. The latest is step ${faults.latest}.`);
  }

  private async diagnose(fault: Fault, before: Map<string, Values>): Promise<void> {
    const { step, symptoms } = fault;
    const { outlet, setup } = this.run;
    const action = setup.settings.onNonFinite;
    const outcome = {
      continue: 'The run goes on.',
      skip: 'The step is skipped.',
      pause: `The run ${this.options.unattended ? 'stops' : 'pauses'} before this step.`,
    }[action];
    const problem = await this.inquire(fault, before, async (inquiry, dump) => {
      const found = await inquiry.diagnose();
      if (!found) return false;
      const diagnosis = { ...found, symptoms };
      dump([diagnosis]);
      outlet.emit({ type: 'nonFinite', diagnosis, action });
      this.warn(`${describeDiagnosis(diagnosis)}\n${outcome}`);
      return true;
    });
    if (problem)
      this.warn(`Step ${step} has ${describeSymptoms(symptoms)}. No op can be named. ${problem}\n${outcome}`);
  }

  private async examine(attempt: Attempt): Promise<void> {
    const { outlet, variables } = this.run;
    const problem = await this.inquire(
      { ...attempt, trend: this.trend },
      await variables.snapshot(),
      async (inquiry, dump) => {
        const examination = await inquiry.examine();
        dump([examination.diagnosis ?? [], examination.findings].flat());
        outlet.emit({ type: 'examination', examination });
        return true;
      },
    );
    if (problem) this.warn(`Step ${attempt.step} cannot be examined. ${problem}`);
  }

  /**
   * Replays a step on the host, and on the run's own device if `conclude` finds nothing there. It never ends the run:
   * what goes wrong comes back as a sentence.
   */
  private async inquire(
    { step, compiled, batch, trend }: Attempt & { trend: Trend },
    before: Map<string, Values>,
    conclude: (inquiry: Inquiry, dump: (findings: Finding[]) => void) => Promise<boolean>,
  ): Promise<string | undefined> {
    const { control, setup, outlet, device } = this.run;
    const { dumps, openHost, lineOf } = this.options;
    const betweenOps = async (): Promise<void> => {
      await control.breathe();
      if (control.stopped) throw new Error('The run was stopped during the replay.');
    };
    const host = openHost();
    for (const each of host.name === device.name ? [host] : [host, device]) {
      const replay = new Replay(compiled.open(), each, betweenOps);
      const dump = (findings: Finding[]): void => {
        const distinct = [...new Map(findings.toReversed().map((one) => [one.index, one])).values()];
        if (dumps) outlet.emit({ type: 'dump', step, files: distinct.flatMap((one) => dumpOf(step, one, replay)) });
      };
      try {
        await replay.runAll(before);
        const views = new BatchViews(setup, batch, replay);
        const inquiry = new Inquiry({ step, replicas: setup.strategy.replicas, replay, views, trend, lineOf });
        if (await conclude(inquiry, dump)) return undefined;
      } catch (error) {
        return (error as Error).message;
      } finally {
        replay.dispose();
        if (each === host) host.dispose();
      }
    }
    return 'Replayed op by op, it is finite, so a value lies so near a limit that rounding decides.';
  }

  private warn(text: string): void {
    this.run.outlet.emit({ type: 'console', level: 'warning', text });
  }
}
