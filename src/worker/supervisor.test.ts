import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Supervisor } from './supervisor.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function supervise(request = {}) {
  const [workers, heard] = [[], []];
  const start = (request, say) => {
    const worker = { request, commands: [], say: (...events) => say(events) };
    workers.push(worker);
    return { send: (command) => worker.commands.push(command), end: () => worker.commands.push('end') };
  };
  const all = { source: 'old', overrides: {}, checkpoints: true, ...request };
  return { run: new Supervisor(all, (events) => heard.push(...events), start), workers, heard };
}

const EDIT = { source: 'new', overrides: { lr: 1 } };
const checkpoint = (step, handover) => ({ type: 'checkpoint', checkpoint: { step }, handover });
const phase = (phase) => ({ type: 'phase', phase });
const failed = (failure) => ({ type: 'failed', failure });
const LOST = failed({ message: 'Lost.', deviceLost: true });
const told = (heard) => heard.map((event) => event.phase ?? event.type);

function editing(request) {
  const supervised = supervise(request);
  const outcome = supervised.run.edit(EDIT);
  supervised.workers[0].say(checkpoint(7, true), phase('paused'));
  supervised.workers[1].say(phase('compiling'));
  return { ...supervised, outcome };
}

test('an edit that works takes the run over', async () => {
  const { run, workers, heard, outcome } = editing();
  workers[1].say({ type: 'edited' }, { type: 'step' });
  run.send('pause');
  expect(await outcome).toBeUndefined();
  expect(workers[1].request).toMatchObject({ ...EDIT, edited: true, resumeFrom: { step: 7 }, singleStep: false });
  expect(workers.map(({ commands }) => commands)).toEqual([['handOver', 'end'], ['pause']]);
  expect(told(heard)).toEqual(['applying', 'checkpoint', 'training', 'edited', 'step']);
});

test.each([
  [false, ['handOver', 'continue'], []],
  [true, ['handOver'], ['paused']],
])('an edit that fails leaves the old worker as it was (paused: %s)', async (singleStep, commands, phases) => {
  const { workers, heard, outcome } = editing({ singleStep });
  workers[1].say(failed({ message: 'Wrong.' }));
  expect(await outcome).toEqual({ message: 'Wrong.' });
  expect(workers[0].commands).toEqual(commands);
  expect(told(heard)).toEqual(['applying', 'checkpoint', ...phases]);
});

test('Stop ends an edit that hangs, and Pause waits for one that works', async () => {
  const stopped = editing();
  stopped.run.send('stop');
  expect((await stopped.outcome).message).toMatch(/stopped before/);
  expect(stopped.workers.map(({ commands }) => commands)).toEqual([['handOver', 'stop'], ['end']]);

  const paused = editing();
  paused.run.send('pause');
  expect(paused.workers[1].commands).toEqual([]);
  paused.workers[1].say({ type: 'edited' });
  expect(paused.workers[1].commands).toEqual(['pause']);
});

test('a run that ends first refuses the edit', async () => {
  const { run, workers } = supervise();
  const outcome = run.edit(EDIT);
  workers[0].say(checkpoint(9, true), { type: 'done' });
  expect((await outcome).message).toMatch(/ended before/);
  expect(workers.slice(1).map(({ commands }) => commands)).toEqual([['end']]);
});

test('a lost GPU restarts the run from its last checkpoint, on the code that it had by then', () => {
  const { workers, heard } = editing();
  workers[1].say({ type: 'edited' }, checkpoint(8), LOST);
  vi.runAllTimers();
  expect(workers[2].request).toMatchObject({ ...EDIT, edited: false, resumeFrom: { step: 8 } });
  expect(heard.at(-1).text).toBe('Lost.\nThe run goes on from step 8.');
  expect(told(heard)).not.toContain('failed');
});

test('a GPU that does not come back gives way to cpu, and a failure there ends the run', () => {
  const { workers, heard } = supervise({ overrides: { device: 'webgpu' } });
  for (const ending of [LOST, failed({ message: 'No adapter.' }), LOST, failed({ message: 'Last.' })]) {
    workers.at(-1).say(ending);
    vi.runAllTimers();
  }
  expect(workers.map(({ request }) => request.overrides.device)).toEqual(['webgpu', 'webgpu', 'webgpu', 'cpu']);
  expect(heard.at(-1)).toEqual(failed({ message: 'Last.' }));
});

test('any other failure ends the run', () => {
  const { workers, heard } = supervise();
  workers[0].say(failed({ message: 'Wrong.' }));
  vi.runAllTimers();
  expect([workers.length, told(heard)]).toEqual([1, ['failed']]);
});
