// Runs an exported project, on loopback alone.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { findPython } from './python.ts';

export const PYTHON = findPython();
if (!PYTHON && process.env.CI) throw new Error('CI must have PyTorch, or the tests of the export would be skipped.');

const env = { ...process.env, OMP_NUM_THREADS: '1', GLOO_SOCKET_IFNAME: process.platform === 'darwin' ? 'lo0' : 'lo' };

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** `onLine` gets each JSON line as it comes. */
export async function python(folder, args, onLine = (_line, _child) => {}) {
  const child = spawn(PYTHON, args, { cwd: folder, env, timeout: 100_000 });
  const lines = [];
  let [rest, stderr] = ['', ''];
  child.stderr.on('data', (text) => (stderr += text));
  child.stdout.on('data', (text) => {
    const whole = (rest + text).split('\n');
    rest = whole.pop();
    for (const line of whole) onLine(lines[lines.push(JSON.parse(line)) - 1], child);
  });
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`Python exited with ${code}:\n${stderr}`);
  const of = (type) => lines.filter((line) => line.type === type);
  return { steps: of('step'), validations: of('validation'), stderr };
}

/** The launcher's flags for `processes` on each node. Debian's torchrun cannot read its own default for two of them. */
export const launcher = (processes, port) => [
  ...['-m', 'torch.distributed.run', '--nproc_per_node', `${processes}`, '--monitor_interval', '1'],
  ...['--master_addr', '127.0.0.1', '--master_port', `${port}`, '--redirects', '2', '--tee', '2'],
];

export const torchrun = async (folder, processes, flags) =>
  python(folder, [
    ...launcher(processes, await freePort()),
    'train.py',
    '--json',
    '--out',
    `out-${processes}`,
    ...flags,
  ]);

/** What flake8 finds, with its default rules. */
export function flake8(folder) {
  const { stdout, stderr } = spawnSync(PYTHON, ['-m', 'flake8', '--isolated', '--jobs', '1', '.'], { cwd: folder });
  return `${stdout}${stderr}`;
}
