#!/usr/bin/env node
// `lockstep`: alone it serves the studio. Each other command has a file of its own.
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json' with { type: 'json' };
import { addCheckCommand } from './check.ts';
import { addDataCommand } from './data.ts';
import { EXIT, reportError } from './exit.ts';
import { addExportCommand, addPredictCommand } from './export.ts';
import { wholeNumber } from './flags.ts';
import { addProfileCommand } from './profile.ts';
import { BUILT_SITE, serveFolder } from './server.ts';
import { addTrainCommand } from './train.ts';

/** A browser stores runs and drafts by origin, and the port is part of that. To change this would hide them all. */
const STUDIO_PORT = 5625;

const program = new Command('lockstep')
  .description('Serves the Lockstep studio on loopback, or runs a command.')
  .usage('[options] [command]')
  .version(version)
  .option('--port <n>', 'the port to serve on; 0 takes any that is free', wholeNumber(0, 65535), STUDIO_PORT)
  .enablePositionalOptions()
  .helpCommand(true)
  .exitOverride();

addTrainCommand(program);
addCheckCommand(program);
addProfileCommand(program);
addDataCommand(program);
addExportCommand(program);
addPredictCommand(program);

// This comes last, or the commands would inherit it.
program.allowExcessArguments().action(async ({ port }: { port: number }) => {
  if (program.args.length > 0) {
    const commands = program.commands.map((command) => command.name()).join(', ');
    program.error(`error: unknown command '${program.args[0]}'. The commands are: ${commands}. See lockstep --help.`);
  }
  const { url } = await serveFolder(BUILT_SITE, port);
  console.log(`The Lockstep studio is at ${url} until you press Ctrl-C.`);
});

try {
  await program.parseAsync();
} catch (error) {
  // Commander has printed its own message.
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.success : EXIT.badInput;
  else process.exitCode = reportError(error);
}
