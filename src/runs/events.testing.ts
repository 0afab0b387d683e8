// Events as a worker sends them, with values that follow from the step.
import { DEFAULT_SETTINGS, type Checkpoint, type RunEvent } from '../worker/protocol.ts';

export const started = (step: number): RunEvent => ({
  type: 'started',
  step,
  settings: DEFAULT_SETTINGS,
  device: { name: 'cpu', detail: '2 threads' },
  parameters: 3,
});

/** Each step, with a loss of `scale / step`, and a log entry. */
export function steps(first: number, last: number, scale = 1): RunEvent[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index).flatMap((step): RunEvent[] => [
    { type: 'step', step, epoch: 1, loss: scale / step, gradNorm: step, lr: 0.001, accuracy: null },
    { type: 'log', step, values: { scale, note: `${scale}` } },
  ]);
}

export const validation = (step: number, loss = 0.5): RunEvent => ({
  type: 'validation',
  step,
  epoch: 1,
  loss,
  accuracy: 0.75,
  examples: 4,
});

export const predictions = (step: number): RunEvent => ({
  type: 'predictions',
  step,
  split: 'validation',
  items: [
    {
      example: 7,
      image: { width: 1, height: 1, rgba: Uint8ClampedArray.of(1, 2, 3, 255) },
      predicted: `guess ${step}`,
      truth: 'Bag',
      confidence: 0.5,
      correct: false,
    },
  ],
});

export const checkpointAt = (step: number, weights = Float32Array.of(step, NaN, -0)): Checkpoint => ({
  step,
  epoch: 1,
  batchesDone: step,
  lr: 0.001,
  state: { best: [step, null] },
  tensors: [
    { name: 'dense/kernel', shape: [weights.length], dtype: 'float32', values: weights },
    { name: 'empty', shape: [0], dtype: 'float32', values: new Float32Array(0) },
    { name: 'count', shape: [], dtype: 'int32', values: Int32Array.of(2 ** 31 - 1) },
  ],
  frozen: ['count'],
  graph: { batch: '4x1', hash: 'abc' },
});

export const checkpoint = (step: number, keep = 50): RunEvent => ({
  type: 'checkpoint',
  checkpoint: checkpointAt(step),
  keep,
});
