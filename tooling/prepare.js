// npm runs this before it packs the project, which it also does to install from a git URL. Both need the build.
// It runs after `npm ci` or `npm install` in a checkout too, and that needs none.
import { spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { sep } from 'node:path';

const { INIT_CWD = '.', npm_command: command = '' } = process.env;
const inCheckout =
  `${realpathSync(INIT_CWD)}${sep}`.startsWith(realpathSync('.') + sep) && !['pack', 'publish'].includes(command);

// `npm pack --json` prints its report on standard output.
if (!inCheckout) process.exitCode = spawnSync('npm run build', { shell: true, stdio: ['ignore', 2, 2] }).status ?? 1;
