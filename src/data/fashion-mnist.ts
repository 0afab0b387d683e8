import { gunzip, isGzip } from '../ingest/archive/gzip.ts';
import { readIdx } from '../ingest/arrays/idx.ts';
import { BRIGHTNESS, type Examples } from '../ingest/prepared.ts';
import { datasetOf, type AttachedData } from './attached.ts';
import { download } from './site.ts';

const CLASSES = [
  'T-shirt/top',
  'Trouser',
  'Pullover',
  'Dress',
  'Coat',
  'Sandal',
  'Shirt',
  'Sneaker',
  'Bag',
  'Ankle boot',
];

const INPUT_SHAPE = [28, 28, 1] as const;

/** A server may or may not have unpacked a `.gz` file on the way, so the first bytes decide. */
async function load(name: string): Promise<Uint8Array> {
  const bytes = await (await download('fashion-mnist', name)).read();
  return readIdx(name, isGzip(bytes) ? await gunzip(name, bytes) : bytes).values as Uint8Array;
}

async function loadSplit(prefix: string): Promise<Examples> {
  const [images, labels] = await Promise.all([
    load(`${prefix}-images-idx3-ubyte.gz`),
    load(`${prefix}-labels-idx1-ubyte.gz`),
  ]);
  return {
    size: labels.length,
    inputs: { values: images, shape: [...INPUT_SHAPE], dtype: 'float32', decode: BRIGHTNESS },
    // Checkpoints know the data by the hash of these bytes, so they are not widened.
    labels: { values: labels, shape: [], dtype: 'int32' },
  };
}

/**
 * Zalando's 60,000 training images of clothing, with the 10,000 test images as the validation set. Images are floats
 * of shape [28, 28, 1] from 0 to 1, and labels are int32.
 */
export async function fashionMnist(): Promise<AttachedData> {
  const [train, validation] = await Promise.all([loadSplit('train'), loadSplit('t10k')]);
  return datasetOf({
    name: 'Fashion-MNIST',
    task: 'classification',
    classes: [...CLASSES],
    columns: [],
    facts: [],
    warnings: [],
    // Its clothes are light on black.
    preprocessing: { kind: 'images', shape: [...INPUT_SHAPE], background: 0 },
    train,
    validation,
  });
}
