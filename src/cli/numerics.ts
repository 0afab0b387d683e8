// What `lockstep train` does about NaN: `--examine`, `--dump`, and the end of a run that would pause.
import { accessSync, constants, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeFinding, type Examination, type RunEvent, type RunRequest } from '../worker/protocol.ts';
import { CommandError, EXIT, writeProblem } from './exit.ts';
import type { Terminal } from './terminal.ts';

export interface NumericsFlags {
  examine?: number[];
  dump?: string;
}

const WORST_EXAMPLES = 5;

export function examinationText({ step, loss, ops, views, findings }: Examination): string {
  const worst = views
    .slice(0, WORST_EXAMPLES)
    .flatMap((view) => (view.loss === undefined ? [] : `${view.example} (${view.loss.toPrecision(4)})`));
  const head = [
    `Step ${step} has ${ops} ops, and the loss ${loss.toPrecision(4)}.`,
    worst.length > 0 && `The examples with the highest losses: ${worst.join(', ')}.`,
    findings.length === 0 && 'No op makes NaN or infinity, overflows or underflows.',
  ];
  return [head.filter(Boolean).join('\n'), ...findings.map(describeFinding)].join('\n\n');
}

export class NumericsOutput {
  readonly request: Pick<RunRequest, 'examine' | 'dumps' | 'unattended'>;
  private readonly folder?: string;
  private readonly terminal: Terminal;
  private readonly unexamined: Set<number>;
  private dumped = false;
  private problem?: string;

  constructor({ examine, dump }: NumericsFlags, terminal: Terminal) {
    this.request = { examine, dumps: dump !== undefined, unattended: true };
    this.folder = dump;
    this.terminal = terminal;
    this.unexamined = new Set(examine);
    const problem = this.write((folder) => accessSync(folder, constants.W_OK));
    if (problem) throw new CommandError(problem, EXIT.badInput);
  }

  take(events: RunEvent[]): void {
    for (const event of events) {
      if (event.type === 'examination') this.unexamined.delete(event.examination.step);
      if (event.type === 'nonFinite' && event.action === 'pause')
        this.problem = `The run has stopped before step ${event.diagnosis.step}, because onNonFinite is pause.`;
      if (event.type !== 'dump' || event.files.length === 0) continue;
      this.dumped = true;
      // A dump that cannot be written must not cost the run.
      const problem = this.write((folder) => {
        for (const { name, bytes } of event.files) writeFileSync(join(folder, name), bytes);
        this.terminal.print(`Wrote ${event.files.length} files of step ${event.step} to ${folder}`);
      });
      this.problem ??= problem;
    }
  }

  /** Throws if the run has fallen short of what was asked. */
  finish(): void {
    const missed = [...this.unexamined].join(', ');
    if (missed) this.terminal.print(`warning: --examine names steps that were not examined: ${missed}.`);
    if (this.folder !== undefined && !this.dumped) this.terminal.print('No op went wrong, so there is no dump.');
    if (this.problem) throw new CommandError(this.problem, EXIT.failed);
  }

  private write(into: (folder: string) => void): string | undefined {
    if (this.folder === undefined) return undefined;
    try {
      mkdirSync(this.folder, { recursive: true });
      return void into(this.folder);
    } catch (error) {
      return `Cannot write a dump to ${this.folder}: ${writeProblem(error as Error)}`;
    }
  }
}
