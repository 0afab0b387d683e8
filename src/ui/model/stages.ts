// Where each hook sits in a run, and the code that does what the loop does without it.

export interface HookSlot {
  name: string;
  about: string;
  /** An entry of the hooks object. For a hook that has no default, it is a start that changes nothing. */
  code: string;
  required?: boolean;
}

export interface Stage {
  title: string;
  /** How often it runs. */
  when: string;
  /** Whether it is a part of the compiled step. */
  traced?: boolean;
  /** A text is something that the loop does itself. */
  items: (HookSlot | string)[];
}

const hook = (name: string, about: string, ...lines: string[]): HookSlot => ({ name, about, code: lines.join('\n') });
const required = (...slot: Parameters<typeof hook>): HookSlot => ({ ...hook(...slot), required: true });

export const STAGES: Stage[] = [
  {
    title: 'Set up',
    when: 'once',
    items: [
      required('createDataset', 'Gives the data set.', 'createDataset: ({ data }) => data ?? datasets.fashionMnist(),'),
      required(
        'createModel',
        'Builds the model.',
        'createModel: ({ dataset: { inputShape, classes } }) =>',
        '  tf.sequential({',
        '    layers: [',
        '      tf.layers.flatten({ inputShape }),',
        '      tf.layers.dense({ units: classes.length }),',
        '    ],',
        '  }),',
      ),
      required(
        'createLoss',
        'Gives the function that has a loss for each example.',
        'createLoss() {',
        '  return ([logits, labels]) =>',
        '    losses.sparseCrossEntropy(labels, logits);',
        '},',
      ),
      hook('createOpt', 'Chooses the optimizer.', 'createOpt: ({ lr }) => optimizers.nadam({ lr, epsilon: 1e-3 }),'),
      hook('createGroups', 'Names groups of replicas, for the collectives.', 'createGroups: ({ replicas }) => ({}),'),
      hook(
        'createCkpt',
        'Says what a checkpoint holds, and when one is taken.',
        'createCkpt: () => ({ everySeconds: 10, keep: 50 }),',
      ),
      hook('atStart', 'Runs before the first step, and at each resume.', 'atStart({ step, model, state }) {},'),
    ],
  },
  {
    title: 'Batch',
    when: 'each epoch',
    items: [
      hook(
        'makeBatches',
        'Gives the global batches of an epoch. This code always shuffles and keeps a short last batch, whatever the settings say.',
        'makeBatches: ({ dataset, batchSize, epoch, seed }) =>',
        '  dataset.train.batches({ batchSize, shuffle: true, epoch, seed }),',
      ),
      'a shard for each replica',
    ],
  },
  {
    title: 'Forward and back',
    when: 'each step, on each replica',
    traced: true,
    items: [
      hook('inputPre', 'Gives the model’s input.', 'inputPre: ({ batch }) => batch[0],'),
      'model',
      hook('lossPre', 'Gives the loss function’s input.', 'lossPre: ({ output, batch }) => [output, batch[1]],'),
      'loss',
      hook('gradPre', 'Chooses what is differentiated, and by which variables.', 'gradPre: ({ loss }) => ({ loss }),'),
      'gradients',
      hook('metrics', 'Gives the values to chart.', 'metrics: ({ accuracy }) => ({ ...(accuracy && { accuracy }) }),'),
      hook(
        'reduceGradients',
        'Joins the replicas’ gradients.',
        'reduceGradients: ({ gradients, replica }) =>',
        '  replica.allReduce(gradients),',
      ),
    ],
  },
  {
    title: 'Update',
    when: 'each step, once',
    traced: true,
    items: [
      hook(
        'beforeUpdate',
        'May change the gradients, or hold the update back.',
        'beforeUpdate: ({ gradients }) => ({ gradients }),',
      ),
      hook(
        'updatePre',
        'Turns NaN and Inf into 0, and clips the global norm.',
        'updatePre({ gradients }) {',
        '  const each = (change: (g: tf.Tensor) => tf.Tensor) =>',
        '    Object.fromEntries(',
        '      Object.entries(gradients).map(([name, g]) => [',
        '        name,',
        '        change(tf.where(g.isFinite(), g, 0)),',
        '      ]),',
        '    );',
        '  const squares = each((g) => g.square().sum());',
        '  const norm = tf.addN(Object.values(squares)).sqrt();',
        '  const scale = tf.div(10, norm.maximum(10));',
        '  return {',
        '    updateGradients: each((g) => g.mul(scale)),',
        '    displayGradients: each((g) => g),',
        '  };',
        '},',
      ),
      'optimizer',
      hook('afterUpdate', 'Runs once the optimizer has changed the variables.', 'afterUpdate({ variables }) {},'),
    ],
  },
  {
    title: 'After the step',
    when: 'ordinary code',
    items: [
      hook(
        'everySteps',
        'Runs after every Nth step.',
        'everySteps: {',
        '  10({ step, loss, log }) {',
        '    console.log(`step ${step}  loss ${loss.toPrecision(4)}`);',
        '    log({ loss });',
        '  },',
        '},',
      ),
      hook('atStep', 'Runs once, after step N.', 'atStep: { 100({ step, setLr, stop }) {} },'),
      hook('callbacks', 'Objects with hooks of their own, such as callbacks.earlyStopping().', 'callbacks: [],'),
    ],
  },
  {
    title: 'Validate and end',
    when: 'each epoch',
    items: [
      hook(
        'beforeEvaluation',
        'Is traced before a validation batch or a prediction.',
        'beforeEvaluation({ model }) {},',
      ),
      'validation',
      hook('afterValidation', 'Gets the metrics of a validation.', 'afterValidation({ metrics, setLr, stop }) {},'),
      hook('atEnd', 'Runs when the run ends or is stopped.', 'atEnd({ step, model }) {},'),
    ],
  },
];

export const SLOTS: HookSlot[] = STAGES.flatMap(({ items }) => items.filter((item) => typeof item !== 'string'));
