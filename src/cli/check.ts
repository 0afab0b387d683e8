// `lockstep check`
import type { Command } from 'commander';
import { describeAgreement, MOST_REPLICAS, type Settings } from '../worker/protocol.ts';
import { readAttachments, type AttachmentFlags } from './attachments.ts';
import { addDataOption } from './data-flags.ts';
import { EXIT } from './exit.ts';
import { modelOption, settingOption, wholeNumber } from './flags.ts';
import { runReporter } from './report.ts';
import { readSource, runHooks, throwIfFailed } from './session.ts';
import { Terminal } from './terminal.ts';

async function check(path: string, flags: Partial<Settings> & AttachmentFlags): Promise<void> {
  const terminal = new Terminal(process.stderr);
  const source = await readSource(path, terminal);
  const [attached, overrides] = await readAttachments(flags, terminal);
  const request = { source, overrides, ...attached, check: true, predictions: false, checkpoints: false };
  const ending = await runHooks(request, terminal, { onEvents: runReporter(process.stdout, terminal, false) });
  throwIfFailed(ending, path);
  if (ending?.type !== 'checked') return;
  const { finding, replicas } = ending.report;
  if (!finding) return console.log(describeAgreement(ending.report));
  console.log(`These hooks give another result on ${replicas} replicas than on 1.\n${path}: ${finding.message}`);
  process.exitCode = EXIT.failed;
}

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description('find out whether a hook file gives the same result on 1 replica and on several')
    .argument('<hooks>', 'the hook file, a TypeScript module')
    .option(
      '--replicas <n>',
      "the count to compare with 1; by default the file's setting, or 3 if that is 1",
      wholeNumber(2, MOST_REPLICAS),
    )
    .addOption(settingOption('batchSize'))
    .addOption(settingOption('seed'))
    .addOption(modelOption());
  addDataOption(command).action(check);
}
