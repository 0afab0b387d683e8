// Native PyTorch as a peer, where it is installed.
import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { BATCH_SIZE, WARM_UP_STEPS, type Case, type Length, type Timing } from '../src/benchmark/cases.ts';

const SCRIPT = fileURLToPath(new URL('peers/pytorch.py', import.meta.url));

const ask = async (python: string, ...args: string[]): Promise<string> =>
  (await promisify(execFile)(python, [SCRIPT, ...args])).stdout.trim();

let found: string | undefined;

/** Takes the Python that `LOCKSTEP_PYTHON` names, else the first on PATH that has PyTorch. Gives a line on that PyTorch. */
export async function findPyTorch(): Promise<string | undefined> {
  const { LOCKSTEP_PYTHON: named, PATH = '' } = process.env;
  const folders = PATH.split(delimiter).filter(Boolean);
  const onPath = folders.flatMap((folder) => ['python3', 'python'].map((name) => join(folder, name)));
  for (const python of named ? [named] : onPath) {
    const description = await ask(python).catch(() => undefined);
    if (description === undefined) continue;
    found = python;
    return description;
  }
  if (named) throw new Error(`LOCKSTEP_PYTHON is ${JSON.stringify(named)}, which is not a Python that imports torch.`);
}

export async function timePyTorch({ model }: Case, length: Length): Promise<Timing> {
  const job = { model, batch: BATCH_SIZE, warmUp: WARM_UP_STEPS, threads: availableParallelism(), ...length };
  return JSON.parse(await ask(found!, JSON.stringify(job)));
}
