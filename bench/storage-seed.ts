// Runs in the studio's page, and fills its database through the studio's own recorder.
import { newHistory } from '../src/runs/history.ts';
import { Recorder } from '../src/runs/recorder.ts';
import { DEFAULT_SETTINGS, type RunEvent } from '../src/worker/protocol.ts';

const STEPS_AN_EPOCH = 938;

/** What the CNN recipe reports for one step. */
function eventsOf(step: number): RunEvent[] {
  const [epoch, loss] = [Math.ceil(step / STEPS_AN_EPOCH), 2 / Math.sqrt(step) + Math.random() / 10];
  const events: RunEvent[] = [
    { type: 'step', step, epoch, loss, gradNorm: 2 * loss, lr: 1e-3, accuracy: Math.exp(-loss) },
  ];
  if (step % 10 === 0) events.push({ type: 'log', step, values: { loss } });
  if (step % 500 === 0) events.push({ type: 'console', level: 'info', text: `step ${step}  loss ${loss}` });
  if (step % STEPS_AN_EPOCH === 0)
    events.push({ type: 'validation', step, epoch, loss, accuracy: 0.9, examples: 10_000 });
  return events;
}

async function seedRuns(source: string, lengths: number[]): Promise<void> {
  for (const [index, steps] of lengths.entries()) {
    const history = newHistory({ number: index + 1, file: 'fashion-cnn', source, overrides: {} });
    const recorder = new Recorder(history, (problem) => problem && console.error(problem));
    const device = { name: 'cpu', detail: '2 threads' } as const;
    recorder.take([{ type: 'started', step: 0, settings: DEFAULT_SETTINGS, device, parameters: 80_202 }]);
    for (let step = 1; step <= steps; step++) {
      recorder.take(eventsOf(step));
      if (step % 50_000 === 0) await recorder.save();
    }
    history.record.status = 'finished';
    await recorder.save();
  }
}

declare global {
  interface Window {
    seedRuns: typeof seedRuns;
  }
}

window.seedRuns = seedRuns;
