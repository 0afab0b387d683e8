import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { trainHookFile } from '../../worker/session.testing.ts';
import { CLASSIFIER, hookFile } from '../tiny.testing.ts';
import { planted } from './faults.testing.ts';

/** Batch norm, dropout and shuffling, with a fault whose operand is the sum of the weights at that very step. */
const faultAt = (step) =>
  hookFile({
    lossPre: `({ output, batch, step, model }) => [output.add(tf.where(step.equal(${step}), model.weights[0].read().sum().abs().neg(), 1).log()), batch[1]]`,
    ...CLASSIFIER,
    createModel: CLASSIFIER.createModel.replace('tf.layers.dropout', 'tf.layers.batchNormalization(), $&'),
  });

const train = (step, stopAtStep, overrides = {}, request = {}, onEvent) =>
  trainHookFile(faultAt(step), overrides, { stopAtStep, checkpoints: true, ...request }, onEvent);
const tensorsOf = ({ of }) => of('checkpoint').at(-1).checkpoint.tensors;

describe.each([
  [1, 1],
  [35, 0],
  [32, 1e4],
  [35, 1e4],
])('a fault at step %i, with time at %i times its pace', (step, pace) => {
  test('is replayed from the weights before it', async () => {
    // The journal takes its second copy after 32 steps, if they have taken long.
    const now = performance.now.bind(performance);
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => pace * now());
    onTestFinished(() => clock.mockRestore());
    // Without a validation or a checkpoint, nothing but the journal copies the weights.
    const before = await train(step, step - 1 || 1, step === 1 ? { lr: 0 } : {});
    const sum = tensorsOf(before)[0].values.reduce((total, value) => total + value);
    const [{ diagnosis }] = (await train(step, step + 3, { validateEvery: 1000 })).of('nonFinite');
    expect(diagnosis).toMatchObject({ step, op: 'Log' });
    expect(diagnosis.inputs[0].min).toBeCloseTo(-Math.abs(sum), 5);
  });
});

test('skip leaves the weights, the optimizer and the moving averages as they were, and goes on', async () => {
  const skip = { onNonFinite: 'skip' };
  const [before, at, after] = [await train(3, 2, skip), await train(3, 3, skip), await train(3, 4, skip)];
  expect(
    tensorsOf(before)
      .map(({ name }) => name)
      .join(),
  ).toMatch(/moving_mean.*optimizer/);
  expect(tensorsOf(at)).toEqual(tensorsOf(before));
  expect(tensorsOf(after)).not.toEqual(tensorsOf(before));
  expect(tensorsOf(await train(3, 3))).not.toEqual(tensorsOf(before));
  expect(after.steps.map(({ symptoms }) => symptoms)).toEqual([undefined, undefined, ['loss', 'gradients'], undefined]);
});

test('skip also undoes an update that overflows', async () => {
  const source = planted({ createOpt: '() => optimizers.sgd({ lr: 3e38 })' });
  const { steps } = await trainHookFile(source, { onNonFinite: 'skip' });
  expect(steps.map(({ symptoms }) => symptoms)).toEqual([['weights'], ['weights'], ['weights']]);
});

test('pause halts with the state from before the step, and then takes it as continue would', async () => {
  const onEvent = (event, control) => event.phase === 'paused' && control.command('continue');
  const paused = await train(7, 9, { onNonFinite: 'pause' }, {}, onEvent);
  const [{ checkpoint }] = paused.of('checkpoint');
  expect(checkpoint.step).toBe(6);
  expect(checkpoint.tensors).toEqual(tensorsOf(await train(7, 6)));
  expect(paused.of('nonFinite')).toMatchObject([{ action: 'pause', diagnosis: { step: 7 } }]);
  expect(paused.steps).toEqual((await train(7, 9)).steps);
});

test('with nobody there, pause stops the run before the step', async () => {
  const { of } = await train(7, 9, { onNonFinite: 'pause' }, { unattended: true });
  expect(of('done')).toMatchObject([{ stopped: true, summary: { steps: 6 } }]);
});

test('neither a diagnosis nor an examination changes the run', async () => {
  // A resume after the fault diagnoses nothing.
  const whole = await train(6, 12, {}, { examine: [2, 6, 9], dumps: true });
  const resumeFrom = (await train(6, 6)).of('checkpoint').at(-1).checkpoint;
  const resumed = await train(6, 12, {}, { resumeFrom });
  expect(resumed.of('nonFinite')).toEqual([]);
  expect(whole.of('examination')).toHaveLength(3);
  expect(whole.summary.weightsSha256).toBe(resumed.summary.weightsSha256);
});

test('the console counts the steps at powers of ten, and at the end', async () => {
  const { of } = await trainHookFile(planted({ inputPre: '({ batch }) => batch[0].neg().log()' }), { epochs: 40 });
  const warnings = of('console').filter(({ level }) => level === 'warning');
  expect(of('nonFinite')).toHaveLength(1);
  expect(warnings.map(({ text }) => /^Step 1 has|^\d+ steps/.exec(text)[0])).toEqual([
    'Step 1 has',
    '10 steps',
    '100 steps',
    '120 steps',
  ]);
});
