// `lockstep train`
import type { Command } from 'commander';
import type { Ending, RunEvent, Settings } from '../worker/protocol.ts';
import { readAttachments, type AttachmentFlags } from './attachments.ts';
import { addDataOption } from './data-flags.ts';
import { checkWritable, readRun } from './disk.ts';
import { CommandError, EXIT, reportError } from './exit.ts';
import { modelOption, settingOption, wholeNumber } from './flags.ts';
import { NumericsOutput, type NumericsFlags } from './numerics.ts';
import { runReporter } from './report.ts';
import { RunOutput } from './run-output.ts';
import { readSource, runHooks, throwIfFailed } from './session.ts';
import { startAnew, startFrom } from './start.ts';
import { Terminal } from './terminal.ts';

interface TrainFlags extends Partial<Settings>, AttachmentFlags, NumericsFlags {
  steps?: number;
  out?: string;
  resume?: string;
  json?: boolean;
}

async function train(path: string | undefined, options: TrainFlags): Promise<void> {
  const { steps, out, resume, json = false, examine, dump, ...others } = options;
  if (path === undefined && resume === undefined)
    throw new CommandError("missing required argument 'hooks'. Only --resume does without a hook file.", EXIT.badInput);
  const terminal = new Terminal(process.stderr);
  const source = path === undefined ? undefined : await readSource(path, terminal);
  if (out !== undefined) await checkWritable(out, [path, options.model, options.data]);
  const [attached, flags] = await readAttachments(others, terminal);
  const given = { source, attached, flags };
  const start = await (resume === undefined
    ? startAnew(path!, given)
    : startFrom(await readRun(resume), resume, given));
  for (const note of start.notes) terminal.print(note);

  const numerics = new NumericsOutput({ examine, dump }, terminal);
  const output = out === undefined ? undefined : new RunOutput(start.run, out, (line) => terminal.print(line));
  const report = runReporter(process.stdout, terminal, json);
  const onEvents = (events: RunEvent[]): void => {
    for (const event of events) start.amend?.(event);
    output?.take(events);
    report(events);
    numerics.take(events);
  };
  // A run file has all that the studio shows.
  const recording = output !== undefined;
  const request = {
    ...start.request,
    ...numerics.request,
    stopAtStep: steps,
    checkpoints: true,
    predictions: recording,
    replicas: recording,
    layers: recording,
  };
  let ending: Ending | undefined;
  try {
    ending = await runHooks(request, terminal, { onEvents, withCheckpoints: recording });
    throwIfFailed(ending, path ?? `hooks.ts in ${resume}`);
  } catch (error) {
    await output?.finish(true).catch(reportError);
    throw error;
  }
  await output?.finish(false);
  numerics.finish();
  const from = request.resumeFrom?.step;
  if (ending?.type === 'done' && !ending.stopped && ending.summary.steps === from)
    terminal.print(`The run is at step ${from} already, so it took no step. Give more --epochs or --steps.`);
}

export function addTrainCommand(program: Command): void {
  const command = program
    .command('train')
    .description("train a hook file in a headless browser; the flags override the file's settings")
    .argument('[hooks]', "the hook file, a TypeScript module; with --resume, by default the run's own")
    .addOption(settingOption('device'))
    .option('--steps <n>', 'the step to stop at, whatever the epochs', wholeNumber(1))
    .addOption(settingOption('epochs'))
    .addOption(settingOption('replicas'))
    .addOption(settingOption('batchSize'))
    .addOption(settingOption('lr'))
    .addOption(settingOption('seed'))
    .addOption(settingOption('validateEvery'))
    .addOption(settingOption('precision'))
    .addOption(settingOption('onNonFinite'))
    .addOption(modelOption())
    .option('--examine <steps>', 'replay these steps op by op, such as 1,250', (text, earlier: number[] = []) => [
      ...earlier,
      ...text.split(',').map((step) => wholeNumber(1)(step.trim())),
    ])
    .option('--dump <dir>', 'write the inputs and outputs of ops that go wrong to this folder, for NumPy')
    .option('--out <run.zip>', 'write the run to this file, at checkpoints and when it ends')
    .option('--resume <run.zip>', 'go on from the newest checkpoint in this run file')
    .option('--json', 'print one JSON object a line, as things happen');
  addDataOption(command).action(train);
}
