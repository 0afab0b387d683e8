// `lockstep export`
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { ExportError, type Exporter } from '../runs/exports/exporter.ts';
import { EXPORT_FORMATS, exportRun, type ExportFormat } from '../runs/exports/formats.ts';
import type { WholeRun } from '../runs/whole.ts';
import type { Checkpoint } from '../worker/protocol.ts';
import { readRun, replaceFile } from './disk.ts';
import { CommandError, EXIT, writeProblem } from './exit.ts';
import { runReporter } from './report.ts';
import { runHooks } from './session.ts';
import { Terminal } from './terminal.ts';
import { plain } from './wording.ts';

interface ExportFlags {
  format: ExportFormat;
  out: string;
  checkpoint?: string;
}

function findCheckpoint({ checkpoints }: WholeRun, wanted: string): Checkpoint {
  const found = checkpoints.findLast(({ step, labels }) => String(step) === wanted || labels?.includes(wanted));
  if (found) return found;
  const all = checkpoints.map(({ step, labels }) => (labels?.length ? `${step} (${labels.join(', ')})` : step));
  throw new ExportError(`The run has no checkpoint "${wanted}". It has: ${all.join(', ') || 'none'}.`);
}

async function exportFile(path: string, { format, out, checkpoint }: ExportFlags): Promise<void> {
  const terminal = new Terminal(process.stderr);
  const run = await readRun(path);
  const exporter: Exporter = {
    warn: (text) => terminal.print(`warning: ${plain(text)}`),
    async runHooks(request) {
      const ending = await runHooks(request, terminal, { onEvents: runReporter(process.stdout, terminal, false) });
      if (!ending) throw new CommandError('Nothing was exported.', Number(process.exitCode));
      return ending;
    },
  };
  try {
    const chosen = checkpoint === undefined ? undefined : findCheckpoint(run, checkpoint);
    const files = await exportRun(run, format, exporter, chosen);
    await mkdir(out, { recursive: true }).catch((error: Error) => {
      throw new CommandError(`Cannot write to ${out}: ${writeProblem(error)}`, EXIT.badInput);
    });
    for (const { name, bytes } of files) {
      await replaceFile(join(out, name), [bytes]);
      console.log(join(out, name));
    }
  } catch (error) {
    throw error instanceof ExportError ? new CommandError(`${path}: ${plain(error.message)}`, EXIT.badInput) : error;
  }
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description("write a run's weights, model or metrics for other programs")
    .argument('<run.zip>', 'a run file, from train --out or from the studio')
    .addOption(
      new Option('--format <name>', 'what to write').choices(Object.keys(EXPORT_FORMATS)).makeOptionMandatory(),
    )
    .requiredOption('--out <dir>', 'the folder to write to, which is made if need be')
    .option('--checkpoint <step|label>', 'whose weights to write, such as best; by default the newest')
    .action(exportFile);
}
