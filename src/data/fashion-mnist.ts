import { gunzip, isGzip } from '../ingest/archive/gzip.ts';
import { readIdx } from '../ingest/arrays/idx.ts';
import { BRIGHTNESS, type Examples } from '../ingest/prepared.ts';
import type { SourceFile } from '../ingest/source.ts';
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
async function unpack({ path, read }: SourceFile): Promise<Uint8Array> {
  const bytes = await read();
  return readIdx(path, isGzip(bytes) ? await gunzip(path, bytes) : bytes).values as Uint8Array;
}

async function splitFrom(files: SourceFile[]): Promise<Examples> {
  const [images, labels] = await Promise.all(files.map(unpack));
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
  const names = ['train', 't10k'].flatMap((split) => [
    `${split}-images-idx3-ubyte.gz`,
    `${split}-labels-idx1-ubyte.gz`,
  ]);
  const files = await download('Fashion-MNIST', 'fashion-mnist', names);
  const [train, validation] = await Promise.all([files.slice(0, 2), files.slice(2)].map(splitFrom));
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
