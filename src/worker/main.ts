// The entry of the training worker.
import * as tf from '@tensorflow/tfjs';
import { expose } from 'comlink';
import { site } from '../data/site.ts';
import { Control } from '../loop/control.ts';
import type { Outlet } from '../loop/run.ts';
import { locate } from './hook-file.ts';
import { inspectorOf } from './inspector.ts';
import type { FromWorker, RunEvent, ToWorker } from './protocol.ts';
import { runSession } from './session.ts';

/** Events wait this long for company, so that thousands of steps a second are not thousands of messages. */
const BATCH_MS = 50;
const HEARTBEAT_MS = 250;

/** A hook that prints in an endless loop must not drown the page. */
const MOST_PRINTS_A_SECOND = 2000;

const post = (message: FromWorker): void => self.postMessage(message);

let waiting: RunEvent[] = [];
let timer: ReturnType<typeof setTimeout> | undefined;

const outlet: Outlet = {
  emit(event) {
    waiting.push(event);
    timer ??= setTimeout(outlet.flush, BATCH_MS);
  },
  flush() {
    clearTimeout(timer);
    if (waiting.length > 0) post(waiting);
    [waiting, timer] = [[], undefined];
  },
};

function show(value: unknown): string {
  if (typeof value !== 'object' || value === null || value instanceof Error) return String(value);
  const describeTensors = (_: string, each: unknown): unknown => {
    if (ArrayBuffer.isView(each)) return Array.from(each as Float32Array);
    return each instanceof tf.Tensor ? `Tensor ${each.dtype} [${each.shape.join(', ')}]` : each;
  };
  try {
    return value instanceof tf.Tensor ? value.toString() : JSON.stringify(value, describeTensors);
  } catch {
    return value instanceof tf.Tensor ? String(describeTensors('', value)) : String(value);
  }
}

function forwardConsole(): void {
  // A trace watches `performance.now` for calls by the hooks.
  const now = performance.now.bind(performance);
  const window = { start: 0, prints: 0 };
  for (const [method, level] of [
    ['log', 'info'],
    ['info', 'info'],
    ['warn', 'warning'],
    ['error', 'error'],
  ] as const) {
    console[method] = (...values: unknown[]): void => {
      if (now() - window.start > 1000) Object.assign(window, { start: now(), prints: 0 });
      if (++window.prints > MOST_PRINTS_A_SECOND) return;
      const tooMany = window.prints === MOST_PRINTS_A_SECOND;
      const text = tooMany
        ? `The hooks print over ${MOST_PRINTS_A_SECOND} lines a second. Some are left out.`
        : values.map(show).join(' ');
      outlet.emit({ type: 'console', level, text });
      outlet.flush();
    };
  }
}

const control = new Control();

self.onmessage = ({ data: message }: MessageEvent<ToWorker>): void => {
  switch (message.type) {
    case 'start': {
      const { request } = message;
      site.url = message.siteUrl;
      site.onProgress = (what, share) => outlet.emit({ type: 'download', what, share });
      forwardConsole();
      // Such as a promise that a hook started and did not await.
      self.onunhandledrejection = ({ reason }) =>
        outlet.emit({ type: 'console', level: 'error', text: locate(reason, request.source).message });
      return void runSession(request, control, outlet);
    }
    case 'inspect':
      site.url = message.siteUrl;
      return expose(inspectorOf(message.subject), message.port);
    case 'command':
      if (message.command === 'stop') setInterval(() => post([]), HEARTBEAT_MS);
      return control.command(message.command);
  }
};
