// `lockstep profile`
import type { Command } from 'commander';
import { traceEventsOf, type Settings } from '../worker/protocol.ts';
import { readAttachments, type AttachmentFlags } from './attachments.ts';
import { addDataOption } from './data-flags.ts';
import { checkWritable, replaceFile } from './disk.ts';
import { modelOption, settingOption } from './flags.ts';
import { profileText } from './profile-text.ts';
import { runReporter } from './report.ts';
import { readSource, runHooks, throwIfFailed } from './session.ts';
import { Terminal } from './terminal.ts';

interface ProfileFlags extends Partial<Settings>, AttachmentFlags {
  json?: boolean;
  out?: string;
}

async function profile(path: string, { json = false, out, ...flags }: ProfileFlags): Promise<void> {
  const terminal = new Terminal(process.stderr);
  const source = await readSource(path, terminal);
  if (out !== undefined) await checkWritable(out, [path, flags.model, flags.data]);
  const [attached, overrides] = await readAttachments(flags, terminal);
  const request = { source, overrides, ...attached, profile: true, predictions: false, checkpoints: false };
  const ending = await runHooks(request, terminal, { onEvents: runReporter(process.stdout, terminal, false) });
  throwIfFailed(ending, path);
  if (ending?.type !== 'profiled') return;
  console.log(json ? JSON.stringify({ ...ending.profile, code: undefined }) : profileText(ending.profile));
  if (out === undefined) return;
  await replaceFile(out, [new TextEncoder().encode(traceEventsOf(ending.profile))]);
  terminal.print(`Wrote ${out}, which Perfetto opens.`);
}

export function addProfileCommand(program: Command): void {
  const command = program
    .command('profile')
    .description("time each kernel of a hook file's training step")
    .argument('<hooks>', 'the hook file, a TypeScript module')
    .addOption(settingOption('device'))
    .addOption(settingOption('replicas'))
    .addOption(settingOption('batchSize'))
    .addOption(settingOption('precision'))
    .addOption(modelOption())
    .option('--out <trace.json>', 'also write a trace that Perfetto opens')
    .option('--json', 'print one JSON object');
  addDataOption(command).action(profile);
}
