// The entry of a helper thread.
import { callIn, CONTROL, instanceOf, LISTENING_MS, takeTasks, type Instance, type ToThread } from './tasks.ts';

let shared: Extract<ToThread, { type: 'start' }>;
let messages = 0;
const jobs = new Map<number, { instance: Instance; tasks: Int32Array }>();

function read(message: ToThread): void {
  switch (message.type) {
    case 'start':
      shared = message;
      return;
    case 'listen':
      return;
    case 'load': {
      const instance = instanceOf(message, shared.memory, shared.thread);
      for (const [job, tasks] of message.jobs.entries()) jobs.set(message.firstJob + job, { instance, tasks });
      return;
    }
    case 'unload':
      for (let job = 0; job < message.jobs; job++) jobs.delete(message.firstJob + job);
  }
}

function listen({ control }: typeof shared): void {
  const call = callIn(control);
  for (;;) {
    const heard = Atomics.load(call, 0);
    if (Atomics.load(control, CONTROL.mail) !== messages) return;
    const job = jobs.get(Number(heard >> 32n));
    if (job) takeTasks(control, Number(BigInt.asIntN(32, heard)), job.tasks, job.instance);
    if (Atomics.wait(call, 0, heard, LISTENING_MS) === 'timed-out') return;
  }
}

self.onmessage = ({ data }: MessageEvent<ToThread>): void => {
  read(data);
  messages++;
  listen(shared);
};
