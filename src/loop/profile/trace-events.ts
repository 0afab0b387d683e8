// A profile in Chrome's trace-event format, which Perfetto opens.
import type { StepProfile } from './reports.ts';
import { describeMethod, describeSource, describeSubject, opNamesOf, sourcesOf, titleOf } from './wording.ts';

const [KERNELS, WHOLE] = [1, 2];

/** The format counts microseconds, and Perfetto nanoseconds. Slices must not overlap by a rounding. */
const nanoseconds = (ms: number): number => Math.round(ms * 1e6);

/** The kernels lie end to end, each as long as its mean time. */
export function traceEventsOf(profile: StepProfile): string {
  const named = (name: string, tid: number, text: string): object => ({
    ph: 'M',
    pid: 1,
    tid,
    name,
    args: { name: text },
  });
  let end = 0;
  const slices = profile.kernels.map((kernel, index) => {
    const { shapes, fallback, stage, launches, ms, flops, gflops, bytesRead, bytesWritten } = kernel;
    const [start, length] = [end, nanoseconds(ms)];
    end += length;
    const [ops, sources] = [opNamesOf(kernel).join(', '), sourcesOf(kernel).map(describeSource).join('; ')];
    const figures = { flops, gflops: gflops ?? undefined, bytesRead, bytesWritten };
    return {
      ph: 'X',
      pid: 1,
      tid: KERNELS,
      cat: fallback ? 'fallback' : 'kernel',
      name: titleOf(kernel),
      ts: start / 1000,
      dur: Math.max(0, length - 1) / 1000,
      args: { number: index + 1, shapes, ops, sources, stage, launches, ...figures },
    };
  });
  const whole = { cat: 'step', name: `Step ${profile.step}`, ts: 0, dur: nanoseconds(profile.stepMs) / 1000 };
  const traceEvents = [
    named('process_name', KERNELS, describeSubject(profile)),
    named('thread_name', KERNELS, 'Kernel by kernel'),
    named('thread_name', WHOLE, 'The step as it trains'),
    { ph: 'X', pid: 1, tid: WHOLE, ...whole, args: { flops: profile.flops, method: describeMethod(profile) } },
    ...slices,
  ];
  return JSON.stringify({ traceEvents, displayTimeUnit: 'ms' });
}
