// `lockstep train`
import type { Command } from 'commander';
import type { Settings } from '../worker/protocol.ts';
import { modelOption, settingOption, wholeNumber } from './flags.ts';
import { runReporter } from './report.ts';
import { runHookFile } from './session.ts';
import { Terminal } from './terminal.ts';

interface TrainFlags extends Partial<Settings> {
  steps?: number;
  model?: string;
  json?: boolean;
}

async function train(path: string, { steps, model, json = false, ...overrides }: TrainFlags): Promise<void> {
  const terminal = new Terminal(process.stderr);
  await runHookFile(
    path,
    { overrides, stopAtStep: steps, modelPath: model },
    terminal,
    runReporter(process.stdout, terminal, json),
  );
}

export function addTrainCommand(program: Command): void {
  program
    .command('train')
    .description("train a hook file in a headless browser; the flags override the file's settings")
    .argument('<hooks>', 'the hook file, a TypeScript module')
    .addOption(settingOption('device'))
    .option('--steps <n>', 'the step to stop at, whatever the epochs', wholeNumber(1))
    .addOption(settingOption('epochs'))
    .addOption(settingOption('replicas'))
    .addOption(settingOption('batchSize'))
    .addOption(settingOption('lr'))
    .addOption(settingOption('seed'))
    .addOption(settingOption('validateEvery'))
    .addOption(modelOption())
    .option('--json', 'print one JSON object a line, as things happen')
    .action(train);
}
