// The threads of the `cpu` device. The thread that owns the pool works too.
import { awaitFinished, callIn, CONTROL, instanceOf, LISTENING_MS, TASK_WORDS, takeTasks } from './tasks.ts';
import type { Loadable, ToThread } from './tasks.ts';

const NO_JOB = -1;

export interface Loaded {
  /** Returns when the job is done. Without `together`, the helpers are left asleep. */
  run(job: number, together: boolean): void;
  unload(): void;
}

export class Pool {
  private readonly memory: WebAssembly.Memory;
  private readonly control: Int32Array;
  private readonly helpers: Worker[];
  private readonly call: BigInt64Array;
  private jobs = 0;
  private base = 0;
  private wokenAt = -Infinity;

  constructor(memory: WebAssembly.Memory, threads: number) {
    this.memory = memory;
    this.control = new Int32Array(new (threads > 1 ? SharedArrayBuffer : ArrayBuffer)(4 * CONTROL.length));
    this.call = callIn(this.control);
    this.control[CONTROL.mail] = 1;
    // A word of zeros would be a call to the first job, which a quick helper would then run before it is fed.
    this.wake(NO_JOB, 0);
    this.helpers = Array.from(
      { length: threads - 1 },
      () => new Worker(new URL('./thread.ts', import.meta.url), { type: 'module' }),
    );
    for (const [index, helper] of this.helpers.entries())
      helper.postMessage({ type: 'start', memory, control: this.control, thread: index + 1 } satisfies ToThread);
  }

  get threads(): number {
    return this.helpers.length + 1;
  }

  load(loadable: Loadable): Loaded {
    const { jobs } = loadable;
    const firstJob = this.jobs;
    this.jobs += jobs.length;
    const instance = instanceOf(loadable, this.memory, 0);
    this.tell({ type: 'load', firstJob, ...loadable });
    return {
      unload: () => this.tell({ type: 'unload', firstJob, jobs: jobs.length }),
      run: (job, together) => {
        const { base, control } = this;
        if (together && performance.now() - this.wokenAt > LISTENING_MS / 2) this.tell({ type: 'listen' });
        if (together) this.wake(firstJob + job, base);
        this.base = (base + jobs[job].length / TASK_WORDS) | 0;
        takeTasks(control, base, jobs[job], instance);
        awaitFinished(control, this.base);
        if (Atomics.exchange(control, CONTROL.failed, 0))
          throw new Error('A compiled kernel trapped on the cpu device.');
      },
    };
  }

  dispose(): void {
    for (const helper of this.helpers) helper.terminate();
  }

  private tell(message: ToThread): void {
    const mail = Atomics.add(this.control, CONTROL.mail, 1);
    for (const helper of this.helpers) helper.postMessage(message);
    this.wake(NO_JOB, mail);
  }

  private wake(job: number, base: number): void {
    Atomics.store(this.call, 0, (BigInt(job) << 32n) | BigInt(base >>> 0));
    Atomics.notify(this.call, 0);
    this.wokenAt = performance.now();
  }
}
