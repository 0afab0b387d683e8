// The entry of a helper thread.
import { instanceOf, takeTasks, type Instance, type ToThread } from './tasks.ts';

let shared: Extract<ToThread, { type: 'start' }>;
const programs = new Map<number, { instance: Instance; jobs: Int32Array[] }>();

self.onmessage = ({ data: message }: MessageEvent<ToThread>): void => {
  switch (message.type) {
    case 'start':
      shared = message;
      return;
    case 'load':
      programs.set(message.program, {
        instance: instanceOf(message, shared.memory, shared.thread),
        jobs: message.jobs,
      });
      return;
    case 'unload':
      programs.delete(message.program);
      return;
    case 'run': {
      const { instance, jobs } = programs.get(message.program)!;
      return takeTasks(shared.control, message.base, jobs[message.job], instance);
    }
  }
};
