// A causal transformer learns to add, one character at a
// time. It reads "047+385=" and writes "2340": the sum,
// last digit first, as one works it out on paper.
import * as tf from '@tensorflow/tfjs';
import {
  datasets,
  defineHooks,
  losses,
  optimizers,
  schedules,
} from 'lockstep-studio';

const ALPHABET = '0123456789+=';
const [PROMPT, ANSWER] = [8, 4];
const TIME = PROMPT + ANSWER - 1;
const [WIDTH, HEADS, BLOCKS] = [64, 4, 2];

const backwards = (text: string) => [...text].reverse().join('');
const spell = (ids: number[]) =>
  ids.map((id) => ALPHABET[id]).join('');

// Each character is the label of the one before it.
function examples(problems: number[]): tf.Tensor[] {
  const pad = (value: number, digits: number) =>
    String(value).padStart(digits, '0');
  const rows = problems.map((problem) => {
    const [a, b] = [Math.floor(problem / 1000), problem % 1000];
    const sum = backwards(pad(a + b, ANSWER));
    return [...`${pad(a, 3)}+${pad(b, 3)}=${sum}`].map(
      (character) => ALPHABET.indexOf(character),
    );
  });
  const text = tf.tensor2d(rows, undefined, 'int32');
  return [
    text.slice([0, 0], [-1, TIME]),
    text.slice([0, PROMPT]),
  ];
}

type Layer = (x: tf.Tensor) => tf.Tensor;

const call =
  (layer: tf.layers.Layer): Layer =>
  (x) =>
    layer.apply(x) as tf.Tensor;
const dense = (units: number, activation?: 'gelu') =>
  call(tf.layers.dense({ units, activation }));
const norm = () => call(tf.layers.layerNormalization());
const embed = (inputDim: number) =>
  call(tf.layers.embedding({ inputDim, outputDim: WIDTH }));

function attention(): Layer {
  const [project, merge] = [dense(3 * WIDTH), dense(WIDTH)];
  const size = WIDTH / HEADS;
  return (x) => {
    const [queries, keys, values] = tf
      .split(project(x), 3, 2)
      .map((part) =>
        part
          .reshape([x.shape[0], TIME, HEADS, size])
          .transpose([0, 2, 1, 3]),
      );
    // [batch, heads, time, time]
    const scores = tf
      .matMul(queries, keys, false, true)
      .div(Math.sqrt(size));
    // No character sees those that come after it.
    const time = tf.range(0, TIME);
    const past = time.expandDims(1).greaterEqual(time);
    const mixed = tf
      .where(past, scores, -Infinity)
      .softmax()
      .matMul(values);
    return merge(mixed.transpose([0, 2, 1, 3]).reshape(x.shape));
  };
}

function block(): Layer {
  const [norm1, attend, norm2] = [norm(), attention(), norm()];
  const [up, down] = [dense(4 * WIDTH, 'gelu'), dense(WIDTH)];
  return (x) => {
    const attended = x.add(attend(norm1(x)));
    return attended.add(down(up(norm2(attended))));
  };
}

export default defineHooks({
  settings: {
    batchSize: 64,
    lr: 2e-3,
    epochs: 1,
    replicas: 2,
    validateEvery: 100,
  },

  // No problem comes twice, so those that are held out
  // are ones that the model has never seen.
  createDataset() {
    const problems = [...Array(1000 * 1000).keys()];
    tf.util.shuffle(problems);
    return datasets.fromTensors({
      train: examples(problems.slice(0, 64_000)),
      validation: examples(problems.slice(-2000)),
    });
  },

  createModel() {
    const [characters, places] = [
      embed(ALPHABET.length),
      embed(TIME),
    ];
    const blocks = Array.from({ length: BLOCKS }, block);
    const [last, head] = [norm(), dense(ALPHABET.length)];
    const model = (ids: tf.Tensor) => {
      const time = tf.range(0, TIME, 1, 'int32').expandDims();
      const x = blocks.reduce(
        (x, each) => each(x),
        characters(ids).add(places(time)),
      );
      // The prompt is random, so only the answer is scored.
      return head(last(x.slice([0, PROMPT - 1])));
    };
    // A layer makes its weights when it is first called.
    model(tf.zeros([1, TIME], 'int32'));
    return model;
  },

  createLoss() {
    return ([logits, labels]) =>
      losses.sparseCrossEntropy(labels, logits);
  },

  createOpt({ lr, dataset, settings: { epochs, batchSize } }) {
    const steps =
      epochs * Math.ceil(dataset.train.size / batchSize);
    return optimizers.adamW({
      lr: schedules.warmUp({
        steps: 100,
        then: schedules.cosine({ lr, steps }),
      }),
      beta2: 0.99,
    });
  },

  // A sum is right only if all of its digits are.
  metrics: ({ output, batch }) => ({
    accuracy: output.argMax(-1).equal(batch[1]).all(1),
  }),

  // The model writes each answer from the prompt alone.
  async showPredictions({ batch, predict }) {
    const [inputs, truths] = batch.map(
      (each) => each.arraySync() as number[][],
    );
    const rows = inputs.map((ids) => ids.slice(0, PROMPT));
    for (let digit = 0; digit < ANSWER; digit++) {
      const padded = rows.map((ids) =>
        [...ids, 0, 0, 0].slice(0, TIME),
      );
      const logits = await predict(
        tf.tensor2d(padded, undefined, 'int32'),
      );
      const next = logits.argMax(-1).arraySync() as number[][];
      rows.forEach((ids, row) => ids.push(next[row][digit]));
    }
    return rows.map((ids, row) => {
      const predicted = backwards(spell(ids.slice(PROMPT)));
      const truth = backwards(spell(truths[row]));
      const input = spell(ids.slice(0, PROMPT));
      return {
        input,
        predicted,
        truth,
        correct: predicted === truth,
      };
    });
  },
});
