// Takes a run's events into its history, and keeps the database close behind that.
import type { Checkpoint, Diagnosis, RunEvent } from '../worker/protocol.ts';
import { takeAnnotations } from './annotations.ts';
import { checkpointSteps, putCheckpoint } from './checkpoints.ts';
import { isOutOfRoom, keysAfterStep, storageProblem, write, type Writing } from './database.ts';
import { putFiles } from './files.ts';
import type { Grid, Log } from './format.ts';
import { deleteUnusedPictures, putGrid } from './grids.ts';
import { applyEvent, withoutType, type History } from './history.ts';
import { appendLogs, deleteLogsAfter, loggedSince, putLogged } from './logs.ts';
import { deleteNumericsAfter, putNumerics } from './numerics.ts';
import { checkpointsWithin, inheritLabels, keptCheckpoints } from './retention.ts';
import { metricsSince, putMetrics } from './stored-metrics.ts';

const SAVE_EVERY_MS = 2000;
/** The most log entries that wait in memory for storage to work again. */
const MOST_WAITING_LOGS = 100_000;
const MOST_WAITING_GRIDS = 128;
const MOST_REFUSED_BYTES = 2 ** 27;

/** What the history does not keep and the database does not have yet. */
export interface Waiting {
  /** The step that a resume went back to. */
  rewind?: number;
  logs: Log[];
  grids: Grid[];
  checkpoints: Checkpoint[];
}

const nothingWaiting = (): Waiting => ({ logs: [], grids: [], checkpoints: [] });

async function deleteAfter(transaction: Writing, run: string, step: number): Promise<void> {
  for (const name of ['metrics', 'validations', 'grids', 'replicaSamples', 'checkpoints', 'tensors'] as const) {
    await transaction.objectStore(name).delete(keysAfterStep(run, step));
  }
  await deleteLogsAfter(transaction, run, step);
  await deleteNumericsAfter(transaction, run, step);
  await deleteUnusedPictures(transaction, run);
}

/** Hears of every save, and why if it failed. */
type OnSave = (problem?: string, outOfRoom?: boolean) => void;

export class Recorder {
  readonly history: History;
  readonly #onSave: OnSave;
  #waiting = nothingWaiting();
  #keep = 1;
  readonly #mostRefusedBytes: number;
  /** The checkpoints of saves that failed. They try again along with the next one. */
  #refused: Checkpoint[] = [];
  #savedStep: number;
  #savedDiagnoses: Diagnosis[] | undefined;
  /** A step's layer figures may come after later steps have been saved. */
  #savedLayersStep: number;
  #lastSaveFailed = false;
  #askedToPersist = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #saving: Promise<void> = Promise.resolve();
  #queued = false;

  /** `history` is new, or as it was loaded. With `rest`, it is a whole run of which nothing is stored yet. */
  constructor(history: History, onSave: OnSave, rest?: Waiting) {
    this.history = history;
    this.#savedStep = rest ? 0 : history.record.step;
    this.#savedLayersStep = this.#savedStep;
    if (rest) [this.#waiting, this.#keep] = [rest, rest.checkpoints.length];
    this.#mostRefusedBytes = rest ? Infinity : MOST_REFUSED_BYTES;
    this.#onSave = onSave;
  }

  /** Whether the database has all of the run, its newest checkpoint included. Ask after `save`. */
  get stored(): boolean {
    const { checkpoint, savedCheckpoints } = this.history;
    return (
      !this.#lastSaveFailed && this.#refused.length === 0 && (!checkpoint || savedCheckpoints.includes(checkpoint.step))
    );
  }

  /** Whether the database has any of the run. */
  get everStored(): boolean {
    return this.#savedStep > 0;
  }

  /** All that the database lacks and the history does not hold. Ask after `save`. */
  get unsaved(): Waiting {
    return { ...this.#waiting, checkpoints: [...this.#refused, ...this.#waiting.checkpoints] };
  }

  take(events: RunEvent[]): void {
    for (const event of events) {
      const unkept = applyEvent(this.history, event);
      if (unkept) this.#waiting.logs.push(unkept);
      this.#hold(event);
    }
    const firstSave = !this.#askedToPersist && this.history.record.step > 0;
    if (firstSave || this.#waiting.checkpoints.length > 0) void this.save();
    else this.#timer ??= setTimeout(() => void this.save(), SAVE_EVERY_MS);
  }

  /** Resolves once all that was taken is on disk, or has failed to get there. */
  save(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (!this.#queued) {
      this.#queued = true;
      this.#saving = this.#saving.then(() => {
        this.#queued = false;
        return this.#saveNow();
      });
    }
    return this.#saving;
  }

  /** Saves, and tries the refused checkpoints again. */
  async catchUp(): Promise<void> {
    await this.#saving;
    this.#waiting.checkpoints.unshift(...this.#refused.splice(0));
    await this.save();
  }

  #hold(event: RunEvent): void {
    const waiting = this.#waiting;
    if (event.type === 'predictions') waiting.grids.push(withoutType(event));
    if (event.type === 'checkpoint') {
      const { step } = event.checkpoint;
      const earlier = [...this.#refused.splice(0), ...waiting.checkpoints];
      const newest = inheritLabels(
        event.checkpoint,
        earlier.find((each) => each.step === step),
      );
      waiting.checkpoints = keptCheckpoints([...earlier.filter((each) => each.step < step), newest], event.keep);
      this.#keep = event.keep;
    }
    if (event.type === 'started') {
      waiting.rewind = Math.min(event.step, waiting.rewind ?? Infinity);
      waiting.logs = waiting.logs.filter(({ step }) => step <= event.step);
      waiting.grids = waiting.grids.filter(({ step }) => step <= event.step);
    }
  }

  async #saveNow(): Promise<void> {
    if (this.history.record.step === 0) return;
    if (!this.#askedToPersist) {
      this.#askedToPersist = true;
      // Firefox asks the user, so nothing waits for the answer.
      globalThis.navigator?.storage?.persist().catch(() => false);
    }
    const waiting = this.#waiting;
    this.#waiting = nothingWaiting();
    try {
      await this.#commit(waiting);
      this.#lastSaveFailed = false;
      this.#onSave();
    } catch (error) {
      this.#lastSaveFailed = true;
      // The next save tries again without the checkpoints and the attached files, which may be what does not fit.
      this.#waiting.rewind ??= waiting.rewind;
      this.#waiting.logs = [...waiting.logs, ...this.#waiting.logs].slice(-MOST_WAITING_LOGS);
      this.#waiting.grids = [...waiting.grids, ...this.#waiting.grids].slice(-MOST_WAITING_GRIDS);
      this.#refused = checkpointsWithin([...this.#refused, ...waiting.checkpoints], this.#mostRefusedBytes);
      // A newer checkpoint has come meanwhile, and must not land before these.
      if (this.#waiting.checkpoints.length > 0) this.#waiting.checkpoints.unshift(...this.#refused.splice(0));
      this.#onSave(storageProblem(error), isOutOfRoom(error));
    }
  }

  /** One transaction, so a checkpoint never lands without the steps before it, nor its pruning without it. */
  async #commit({ rewind, logs, grids, checkpoints }: Waiting): Promise<void> {
    // Events keep coming during the transaction, so it works on copies.
    const record = { ...this.history.record, hasSeries: true };
    const from = Math.min(this.#savedStep, rewind ?? Infinity);
    const metrics = metricsSince(this.history.metrics, from);
    const anew = rewind !== undefined || !this.history.record.hasSeries;
    const logged = loggedSince(this.history.logged, anew ? 0 : from);
    const contents = checkpoints.length > 0 || !this.#lastSaveFailed ? this.history.contents : undefined;
    const keep = this.#keep;
    const validations = this.history.validations.filter(({ step }) => step >= from);
    const samples = this.history.replicaSamples.filter(({ step }) => step >= from);
    const { replicaLayout, diagnoses } = this.history;
    const layersFrom = Math.min(this.#savedLayersStep, from);
    const numerics = {
      diagnoses: rewind === undefined && diagnoses === this.#savedDiagnoses ? undefined : diagnoses,
      layerSamples: this.history.layerSamples.filter(({ step }) => step >= layersFrom),
    };
    const lines = [...this.history.console];
    const run = record.id;

    this.history.savedCheckpoints = await write(async (transaction) => {
      if (rewind !== undefined) await deleteAfter(transaction, run, rewind);
      const stored = await transaction.objectStore('runs').get(run);
      await transaction.objectStore('runs').put(takeAnnotations(record, stored ?? this.history.record));
      await putMetrics(transaction, run, metrics);
      for (const each of validations) await transaction.objectStore('validations').put(each, [run, each.step]);
      await transaction.objectStore('consoles').put(lines, [run]);
      for (const each of samples) await transaction.objectStore('replicaSamples').put(each, [run, each.step]);
      if (replicaLayout) await transaction.objectStore('replicaLayouts').put(replicaLayout, [run]);
      await putNumerics(transaction, run, numerics);
      await putLogged(transaction, run, logged);
      await appendLogs(transaction, run, logs);
      for (const grid of grids) await putGrid(transaction, run, grid);
      // The draft may have let go of its files before the run's record was there to hold them.
      if (contents) await putFiles(transaction, contents);
      for (const checkpoint of checkpoints) await putCheckpoint(transaction, run, checkpoint, keep);
      return checkpointSteps(transaction, run);
    });
    takeAnnotations(this.history.record, record);
    this.#savedStep = record.step;
    this.#savedDiagnoses = diagnoses;
    this.#savedLayersStep = numerics.layerSamples.at(-1)?.step ?? layersFrom;
    this.history.record.hasSeries = true;
  }
}
