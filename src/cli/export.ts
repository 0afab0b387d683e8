// `lockstep export` and `lockstep predict`: what is made from a run file.
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Option, type Command } from 'commander';
import type { DataOptions } from '../ingest/source.ts';
import { ExportError, type Exporter } from '../runs/exports/exporter.ts';
import { EXPORT_FORMATS, exportPredictions, exportRun, type ExportFormat } from '../runs/exports/formats.ts';
import type { WholeRun } from '../runs/whole.ts';
import type { Checkpoint } from '../worker/protocol.ts';
import { readFilesAt } from './data-files.ts';
import { addDataFlags, SPELLING } from './data-flags.ts';
import { checkWritable, readRun, replaceFile } from './disk.ts';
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

interface PredictFlags extends DataOptions {
  data: string;
  out?: string;
  checkpoint?: string;
}

function findCheckpoint({ checkpoints }: WholeRun, wanted: string): Checkpoint {
  const found = checkpoints.findLast(({ step, labels }) => String(step) === wanted || labels?.includes(wanted));
  if (found) return found;
  const all = checkpoints.map(({ step, labels }) => (labels?.length ? `${step} (${labels.join(', ')})` : step));
  throw new ExportError(`The run has no checkpoint "${wanted}". It has: ${all.join(', ') || 'none'}.`);
}

/** Lends `work` a run file's run, the means to export from it, and the checkpoint that the user has chosen. */
async function withRun(
  path: string,
  checkpoint: string | undefined,
  work: (run: WholeRun, exporter: Exporter, chosen?: Checkpoint) => Promise<void>,
): Promise<void> {
  const terminal = new Terminal(process.stderr);
  const run = await readRun(path);
  const exporter: Exporter = {
    warn: (text) => terminal.print(`warning: ${plain(text)}`),
    async runHooks(request) {
      const ending = await runHooks(request, terminal, { onEvents: runReporter(process.stdout, terminal, false) });
      if (!ending) throw new CommandError('Nothing was written.', Number(process.exitCode));
      return ending;
    },
  };
  try {
    await work(run, exporter, checkpoint === undefined ? undefined : findCheckpoint(run, checkpoint));
  } catch (error) {
    throw error instanceof ExportError ? new CommandError(`${path}: ${plain(error.message)}`, EXIT.badInput) : error;
  }
}

const exportFile = (path: string, { format, out, checkpoint }: ExportFlags): Promise<void> =>
  withRun(path, checkpoint, async (run, exporter, chosen) => {
    const files = await exportRun(run, format, exporter, chosen);
    for (const folder of new Set([out, ...files.map(({ name }) => dirname(join(out, name)))])) {
      await mkdir(folder, { recursive: true }).catch((error: Error) => {
        throw new CommandError(`Cannot write to ${folder}: ${writeProblem(error)}`, EXIT.badInput);
      });
    }
    for (const { name, bytes } of files) {
      await replaceFile(join(out, name), [bytes]);
      console.log(join(out, name));
    }
  });

const predict = (path: string, { data, out, checkpoint, ...readAs }: PredictFlags): Promise<void> =>
  withRun(path, checkpoint, async (run, exporter, chosen) => {
    if (out !== undefined) await checkWritable(out, [path, data]);
    const runHooks: Exporter['runHooks'] = (request) => exporter.runHooks({ ...request, readAs });
    const { bytes } = await exportPredictions(run, await readFilesAt(data), { ...exporter, runHooks }, chosen);
    if (out === undefined) process.stdout.write(bytes);
    else await replaceFile(out, [bytes]);
  });

const checkpointOption = (): Option =>
  new Option('--checkpoint <step|label>', 'whose weights to take, such as "best loss"; by default the newest');

export function addPredictCommand(program: Command): void {
  const command = program
    .command('predict')
    .description("write what a run's model predicts for a new file, as CSV")
    .argument('<run.zip>', 'a run file, from train --out or from the studio')
    .requiredOption('--data <path>', "a file or a folder of the same kind as the run's data; it needs no labels")
    .option('--out <file.csv>', 'by default standard output')
    .addOption(checkpointOption());
  addDataFlags(command, SPELLING).action(predict);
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
    .addOption(checkpointOption())
    .action(exportFile);
}
