// Passes a run from worker to worker: to apply an edit, and to get over a lost GPU. Both are a resume in a new worker.
import type { Link, startWorker } from './link.ts';
import { isEnding, type Checkpoint, type Command, type Failure, type RunEvent, type RunRequest } from './protocol.ts';

export type Edit = Pick<RunRequest, 'source' | 'overrides'>;

export interface RunHandle {
  send(command: Command): void;
  /**
   * Goes on with other hooks and settings from the next step. If they fail in that step, this gives the failure, and the
   * run goes on as if nothing had been tried.
   */
  edit(edit: Edit): Promise<Failure | undefined>;
}

/** After this many losses with no checkpoint between them, the run moves to `cpu`. */
const MOST_LOSSES = 3;
/** The browser takes a moment to offer a GPU again. */
const RESTART_MS = 500;

interface Editing {
  edit: Edit;
  settle(failure?: Failure): void;
  /** The worker with the new hooks. The old one waits meanwhile. */
  trial?: Link;
}

export class Supervisor implements RunHandle {
  private request: RunRequest;
  private readonly deliver: (events: RunEvent[]) => void;
  private readonly start: typeof startWorker;
  private link?: Link;
  private editing?: Editing;
  /** What the user has asked for last. */
  private wish: 'train' | 'pause' | 'stop';
  private losses = 0;
  private recovering = false;

  constructor(request: RunRequest, deliver: Supervisor['deliver'], start: Supervisor['start']) {
    this.request = request;
    this.deliver = deliver;
    this.start = start;
    this.wish = request.singleStep ? 'pause' : 'train';
    this.link = start(request, this.hear);
  }

  send(command: Command): void {
    if (this.wish === 'stop') return;
    this.wish = command === 'stop' ? 'stop' : command === 'continue' ? 'train' : 'pause';
    if (command === 'stop') this.endEdit('The run was stopped before the edit could be applied.');
    if (!this.editing) this.link?.send(command);
  }

  edit(edit: Edit): Promise<Failure | undefined> {
    return new Promise((settle) => {
      if (!this.link || this.wish === 'stop') return settle({ kind: 'run', message: 'The run is not training.' });
      if (this.editing) return settle({ kind: 'run', message: 'Another edit is being applied.' });
      this.editing = { edit, settle };
      this.deliver([{ type: 'phase', phase: 'applying' }]);
      this.link.send('handOver');
    });
  }

  /** Takes the events of the worker that has the run. */
  private hear = (events: RunEvent[]): void => {
    for (const event of events) {
      if (event.type === 'started') this.recovering = false;
      if (event.type === 'nonFinite' && event.action === 'pause' && this.wish === 'train') this.wish = 'pause';
      if (event.type !== 'checkpoint') continue;
      this.request = { ...this.request, resumeFrom: event.checkpoint, edited: false };
      this.losses = 0;
      if (event.handover && this.editing && !this.editing.trial) this.beginTrial(this.editing, event.checkpoint);
    }
    const ending = events.find(isEnding);
    const mayRecover = this.request.checkpoints && this.wish !== 'stop' && this.losses < MOST_LOSSES;
    const lost = ending?.type === 'failed' && (ending.failure.deviceLost || this.recovering) && mayRecover;
    const hidden = (event: RunEvent): boolean =>
      (event.type === 'phase' && this.editing !== undefined) ||
      (event.type === 'checkpoint' && event.checkpoint.step === 0) ||
      (event === ending && lost);
    const shown = events.filter((event) => !hidden(event));
    if (ending) {
      this.link = undefined;
      this.endEdit(`The run ${lost ? 'lost its GPU' : 'ended'} before the edit could be applied.`);
    }
    if (shown.length > 0) this.deliver(shown);
    if (lost) this.recover(ending.failure);
  };

  private beginTrial(editing: Editing, resumeFrom: Checkpoint): void {
    const singleStep = this.wish === 'pause';
    const request = { ...this.request, ...editing.edit, resumeFrom, edited: true, singleStep };
    const trial = (editing.trial = this.start(request, (events) => {
      if (this.link === trial) return this.hear(events);
      const from = events.findIndex(({ type }) => type === 'edited');
      const printed = events.slice(0, from < 0 ? undefined : from).filter(({ type }) => type === 'console');
      const failed = events.find((event) => event.type === 'failed');
      if (printed.length > 0) this.deliver(printed);
      if (from >= 0) {
        this.link?.end();
        [this.link, this.request, this.editing] = [trial, request, undefined];
        this.hear([{ type: 'phase', phase: 'training' }, ...events.slice(from)]);
        if (singleStep !== (this.wish === 'pause')) trial.send(singleStep ? 'continue' : 'pause');
        editing.settle();
      } else if (failed) {
        this.endEdit(failed.failure);
        if (this.wish === 'train') this.link?.send('continue');
        else this.deliver([{ type: 'phase', phase: 'paused' }]);
      }
    }));
  }

  private endEdit(why: Failure | string): void {
    const { editing } = this;
    this.editing = undefined;
    editing?.trial?.end();
    editing?.settle(typeof why === 'string' ? { kind: 'run', message: why } : why);
  }

  private recover(failure: Failure): void {
    const toCpu = ++this.losses === MOST_LOSSES;
    if (toCpu) this.request = { ...this.request, overrides: { ...this.request.overrides, device: 'cpu' } };
    const text = `${failure.message}\nThe run goes on from step ${this.request.resumeFrom?.step ?? 0}${toCpu ? ', on cpu' : ''}.`;
    this.deliver([{ type: 'console', level: 'warning', text }]);
    this.recovering = true;
    setTimeout(() => {
      if (this.wish === 'stop') return this.deliver([{ type: 'failed', failure }]);
      this.link = this.start({ ...this.request, singleStep: this.wish === 'pause' }, this.hear);
    }, RESTART_MS);
  }
}
