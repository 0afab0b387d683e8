// `--out`: records a run in memory, and keeps its file close behind.
import { describeLeftOut } from '../runs/file/limits.ts';
import { writeRunFile } from '../runs/file/write.ts';
import { takeEvent, type WholeRun } from '../runs/whole.ts';
import type { RunEvent } from '../worker/protocol.ts';
import { replaceFile } from './disk.ts';
import { CommandError, EXIT } from './exit.ts';

/** A write is followed by a rest of this many times its length, so writing takes at most 2% of the time. */
const REST_PER_WRITE = 49;

export class RunOutput {
  private readonly run: WholeRun;
  private readonly path: string;
  private readonly say: (line: string) => void;
  private readonly said = new Set<string>();
  private started = false;
  private ended = false;
  /** Whether a checkpoint has come that no write has taken. */
  private due = false;
  /** The write under way and the rest after it. */
  private writing?: Promise<void>;
  private resting?: NodeJS.Timeout;

  constructor(run: WholeRun, path: string, say: (line: string) => void) {
    this.run = run;
    this.path = path;
    this.say = say;
  }

  take(events: RunEvent[]): void {
    for (const event of events) {
      this.started ||= event.type === 'started';
      this.due ||= event.type === 'checkpoint';
      // Hooks that fail before they have the run leave it as it was.
      if (this.started || event.type !== 'failed') takeEvent(this.run, event);
    }
    this.ended ||= events.some(({ type }) => type === 'done' || type === 'failed');
    this.writeIfDue();
  }

  /** `failed` says that the command fails, in which case a run that never started is not written. */
  async finish(failed: boolean): Promise<void> {
    this.ended = true;
    await this.writing;
    clearTimeout(this.resting);
    const { record } = this.run.history;
    if (failed && !this.started) return;
    if (record.step === 0) return this.say(`${this.path} was not written, because the run has taken no step.`);
    const newest = this.run.checkpoints.at(-1);
    // A run that `--steps` has ended short of its epochs is one that the studio can resume.
    if (record.status === 'finished' && newest && newest.epoch <= record.settings!.epochs) record.status = 'stopped';
    await this.write();
    this.say(`Wrote ${this.path}, with ${newest ? `the weights of step ${newest.step}` : 'no checkpoint'}.`);
  }

  private writeIfDue(): void {
    if (!this.due || this.writing || this.ended) return;
    this.due = false;
    const began = performance.now();
    this.writing = this.write()
      .catch((error: Error) => this.warn(`${error.message} Training goes on, and the next checkpoint tries again.`))
      .then(() => {
        const rested = (): void => {
          this.writing = undefined;
          this.writeIfDue();
        };
        this.resting = setTimeout(rested, REST_PER_WRITE * (performance.now() - began));
      });
  }

  private async write(): Promise<void> {
    let file: ReturnType<typeof writeRunFile>;
    try {
      file = writeRunFile(this.run);
    } catch (error) {
      throw new CommandError(`Cannot write ${this.path}: ${(error as Error).message}`, EXIT.failed);
    }
    const leftOut = this.run.checkpoints.length - file.checkpoints.length;
    if (leftOut > 0) this.warn(describeLeftOut(leftOut));
    this.run.checkpoints = file.checkpoints;
    await replaceFile(this.path, file.pieces);
  }

  private warn(text: string): void {
    if (!this.said.has(text)) this.say(`warning: ${text}`);
    this.said.add(text);
  }
}
