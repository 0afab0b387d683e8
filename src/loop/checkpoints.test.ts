import { expect, test } from 'vitest';
import { runHookFile, trainHookFile } from '../worker/session.testing.ts';
import { CLASSIFIER, hookFile } from './tiny.testing.ts';

const checkpointsOf = ({ of }) => of('checkpoint').map(({ checkpoint }) => structuredClone(checkpoint));
const warningsOf = ({ of }) => of('console').flatMap(({ level, text }) => (level === 'warning' ? text : []));

test('a run that resumes from any checkpoint repeats the undisturbed run bit for bit', async () => {
  const source = hookFile({
    ...CLASSIFIER,
    createCkpt: '() => ({ everySteps: 1 })',
    inputPre: '({ batch, state }) => batch[0].mul(state.scale ?? 1.5)',
    atStep: `{ 2: ({ setLr, state }) => { setLr(0.003); state.scale = 0.7; }, 5: ({ model }) => { model.layers[1].trainable = false; }, 9: ({ model }) => { model.layers[1].trainable = true; } }`,
  });
  const whole = await trainHookFile(source, {}, { checkpoints: true });
  expect(whole.steps).toHaveLength(12);
  for (const resumeFrom of checkpointsOf(whole)) {
    const resumed = await trainHookFile(source, {}, { resumeFrom, predictions: true });
    expect(resumed.steps).toEqual(whole.steps.slice(resumeFrom.step));
    expect(resumed.of('validation')).toEqual(whole.of('validation').slice(resumeFrom.epoch - 1));
    expect(resumed.summary.weightsSha256).toBe(whole.summary.weightsSha256);
    expect(warningsOf(resumed)).toEqual([]);
  }
});

test('a resume warns when a variable of the module made the graph another', async () => {
  const source = hookFile(
    { inputPre: '({ batch }) => batch[0].mul(scale)', atStep: '{ 1: () => { scale = 7; } }' },
    'let scale = 5;',
  );
  const [resumeFrom] = checkpointsOf(await trainHookFile(source, {}, { checkpoints: true, stopAtStep: 1 }));
  expect(warningsOf(await trainHookFile(source, {}, { resumeFrom, stopAtStep: 2 }))).toEqual([
    expect.stringContaining('another graph'),
  ]);
});

test('a checkpoint of another model is refused by name', async () => {
  const [resumeFrom] = checkpointsOf(await trainHookFile(hookFile(CLASSIFIER), {}, { checkpoints: true }));
  const wider = hookFile({ ...CLASSIFIER, createModel: CLASSIFIER.createModel.replace('units: 9', 'units: 11') });
  expect((await runHookFile(wider, {}, { resumeFrom })).failure.message).toMatch(
    /dense_Dense1\/kernel is float32 \[12, 11\], but was float32 \[12, 9\]/,
  );
});

test('createCkpt and checkpoints.save decide what is saved, when, and how many stay', async () => {
  const createCkpt = '({ model }) => ({ variables: model.layers[3].weights, everySteps: 5, keep: 3 })';
  const result = await trainHookFile(
    hookFile({ ...CLASSIFIER, createCkpt, atStep: '{ 7: ({ checkpoints }) => checkpoints.save() }' }),
    {},
    { checkpoints: true },
  );
  expect(result.of('checkpoint').map(({ checkpoint, keep }) => [checkpoint.step, keep])).toEqual([
    [5, 3],
    [7, 3],
    [10, 3],
    [12, 3],
  ]);
  expect(checkpointsOf(result)[0].omitted).toEqual(['dense_Dense1/kernel', 'dense_Dense1/bias']);
  const names = checkpointsOf(result)[0].tensors.map(({ name }) => name);
  expect(names.filter((name) => !name.startsWith('optimizer/'))).toEqual(['dense_Dense2/kernel', 'dense_Dense2/bias']);
});

test('Step takes one step, and each pause and Stop leave a checkpoint', async () => {
  const commands = ['step', 'step', 'stop'];
  const result = await trainHookFile(
    hookFile(CLASSIFIER),
    {},
    { checkpoints: true, singleStep: true },
    (event, control) => {
      if (event.phase === 'paused') setTimeout(() => control.command(commands.shift()));
    },
  );
  expect(checkpointsOf(result).map(({ step }) => step)).toEqual([1, 2, 3]);
  expect(result.of('done')).toMatchObject([{ stopped: true, summary: { steps: 3 } }]);
});

test('the grid shows 25 validation examples, and agrees with the validation', async () => {
  const createDataset = CLASSIFIER.createDataset.replace('split(30)', 'split(25)');
  const { of } = await trainHookFile(hookFile({ ...CLASSIFIER, createDataset }), {}, { predictions: true });
  const { items, step, split } = of('predictions').at(-1);
  expect([items.length, step, split, items[0].image.width, items[0].image.height]).toEqual([
    25,
    12,
    'validation',
    3,
    4,
  ]);
  expect(items.filter(({ correct }) => correct).length / 25).toBe(of('validation').at(-1).accuracy);
  expect(
    items.every(
      ({ correct, predicted, truth, confidence }) => correct === (predicted === truth) && confidence >= 1 / 3,
    ),
  ).toBe(true);
});

test('a schedule gives each step its rate until a hook sets one, also across a resume', async () => {
  const source = hookFile({
    createOpt: '() => optimizers.sgd({ lr: (step) => step / 8 })',
    atStep: '{ 3: ({ setLr }) => setLr(2) }',
    createCkpt: '() => ({ everySteps: 1 })',
  });
  const whole = await trainHookFile(source, { epochs: 5 }, { checkpoints: true });
  expect(whole.steps.map(({ lr }) => lr)).toEqual([0.125, 0.25, 0.375, 2, 2]);
  expect(whole.steps.map(({ loss }) => loss / 3.5)).toEqual([0, 0.125, 0.375, 0.75, 2.75].map((sum) => 1 - 3.5 * sum));
  for (const resumeFrom of checkpointsOf(whole)) {
    expect((await trainHookFile(source, { epochs: 5 }, { resumeFrom })).steps).toEqual(
      whole.steps.slice(resumeFrom.step),
    );
  }
});
