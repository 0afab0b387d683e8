// Native PyTorch as a peer, where it is installed.
import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { BATCH_SIZE, WARM_UP_STEPS, type Case, type Length, type Timing } from '../src/benchmark/cases.ts';
import { findPython } from '../tooling/python.ts';

const SCRIPT = fileURLToPath(new URL('peers/pytorch.py', import.meta.url));

const ask = async (python: string, ...args: string[]): Promise<string> =>
  (await promisify(execFile)(python, [SCRIPT, ...args])).stdout.trim();

let found: string | undefined;

/** Gives a line on the PyTorch that is installed. */
export async function findPyTorch(): Promise<string | undefined> {
  found = findPython();
  return found && ask(found);
}

export async function timePyTorch({ model }: Case, length: Length): Promise<Timing> {
  const job = { model, batch: BATCH_SIZE, warmUp: WARM_UP_STEPS, threads: availableParallelism(), ...length };
  return JSON.parse(await ask(found!, JSON.stringify(job)));
}
