// The threads of the `cpu` device. The thread that owns the pool works too.
import { awaitFinished, CONTROL, instanceOf, TASK_WORDS, takeTasks, type Loadable, type ToThread } from './tasks.ts';

export interface Loaded {
  /** Returns when the job is done. Without `together`, the helpers are left asleep. */
  run(job: number, together: boolean): void;
  unload(): void;
}

export class Pool {
  private readonly memory: WebAssembly.Memory;
  private readonly control: Int32Array;
  private readonly helpers: Worker[];
  private programs = 0;
  private base = 0;

  constructor(memory: WebAssembly.Memory, threads: number) {
    this.memory = memory;
    this.control = new Int32Array(new (threads > 1 ? SharedArrayBuffer : ArrayBuffer)(4 * CONTROL.length));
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
    const program = this.programs++;
    const instance = instanceOf(loadable, this.memory, 0);
    this.tell({ type: 'load', program, ...loadable });
    return {
      unload: () => this.tell({ type: 'unload', program }),
      run: (job, together) => {
        const { base, control } = this;
        if (together) this.tell({ type: 'run', program, job, base });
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
    for (const helper of this.helpers) helper.postMessage(message);
  }
}
