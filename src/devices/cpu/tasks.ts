// How threads share a job. Each takes the next task that nobody has, and waits until the stages before it are done.
// Any one thread can finish a job alone, so one that wakes late costs nothing.

/** A task is five words: the kernel, its first item, its end, its table's byte address, and the tasks it waits for. */
export const TASK_WORDS = 5;

type KernelFunction = (first: number, end: number, table: number, own: number) => void;

/** The places in the control array, a cache line apart. The first two count tasks over all jobs, and may wrap. */
export const CONTROL = { taken: 0, finished: 16, sleepers: 32, failed: 48, mail: 64, call: 80, length: 96 };

/**
 * The job that the helpers are called to and its `base`, in one word, so that they are read together. Helpers wait on
 * it and hear no messages, until `mail` says that more have been sent than they have read.
 */
export const callIn = ({ buffer }: Int32Array): BigInt64Array => new BigInt64Array(buffer, 4 * CONTROL.call, 1);

/** A helper that has no call for this long goes back to its event loop, where the browser can end it at once. */
export const LISTENING_MS = 100;

/** About 0.1 ms of spinning. A longer wait means that the other thread has lost its core, and then this one sleeps. */
const SPINS = 20_000;

export function awaitFinished(control: Int32Array, count: number): void {
  for (let spins = 0; ; spins++) {
    const finished = Atomics.load(control, CONTROL.finished);
    if (((finished - count) | 0) >= 0) return;
    if (spins < SPINS) continue;
    Atomics.add(control, CONTROL.sleepers, 1);
    Atomics.wait(control, CONTROL.finished, finished);
    Atomics.sub(control, CONTROL.sleepers, 1);
  }
}

/** `base` is the number of tasks in all earlier jobs. */
export function takeTasks(control: Int32Array, base: number, tasks: Int32Array, { kernels, own }: Instance): void {
  for (;;) {
    const ticket = Atomics.load(control, CONTROL.taken);
    const at = ((ticket - base) | 0) * TASK_WORDS;
    if (at >= tasks.length) return;
    if (Atomics.compareExchange(control, CONTROL.taken, ticket, ticket + 1) !== ticket) continue;
    awaitFinished(control, base + tasks[at + 4]);
    try {
      kernels[tasks[at]](tasks[at + 1], tasks[at + 2], tasks[at + 3], own);
    } catch {
      Atomics.store(control, CONTROL.failed, 1);
    }
    Atomics.add(control, CONTROL.finished, 1);
    if (Atomics.load(control, CONTROL.sleepers) > 0) Atomics.notify(control, CONTROL.finished);
  }
}

export interface Loadable {
  module: WebAssembly.Module;
  /** The tasks of each job. */
  jobs: Int32Array[];
  /** For each thread, the byte address of the memory in which it keeps shared and private tensors. */
  own: number[];
}

/** A program as one thread has it. */
export interface Instance {
  kernels: KernelFunction[];
  own: number;
}

export function instanceOf({ module, own }: Loadable, memory: WebAssembly.Memory, thread: number): Instance {
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  return { kernels: Object.values(exports) as KernelFunction[], own: own[thread] };
}

export type ToThread =
  | { type: 'start'; memory: WebAssembly.Memory; control: Int32Array; thread: number }
  | ({ type: 'load'; firstJob: number } & Loadable)
  | { type: 'listen' }
  | { type: 'unload'; firstJob: number; jobs: number };
