import { BRIGHTNESS } from '../ingest/prepared.ts';
import { splitOf } from './columns.ts';
import type { Dataset, Split } from './dataset.ts';
import { readIdx } from './idx.ts';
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

const INPUT_SHAPE = [28, 28, 1];

async function load(name: string): ReturnType<typeof readIdx> {
  return readIdx(name, await (await download('fashion-mnist', name)).read());
}

async function loadSplit(prefix: string): Promise<Split> {
  const [images, labels] = await Promise.all([
    load(`${prefix}-images-idx3-ubyte.gz`),
    load(`${prefix}-labels-idx1-ubyte.gz`),
  ]);
  return splitOf(images.shape[0], [
    { values: images.values, shape: INPUT_SHAPE, dtype: 'float32', decode: BRIGHTNESS },
    { values: labels.values, shape: [], dtype: 'int32' },
  ]);
}

/**
 * Zalando's 60,000 training images of clothing, with the 10,000 test images as the validation set. Images are floats
 * of shape [28, 28, 1] from 0 to 1, and labels are int32.
 */
export async function fashionMnist(): Promise<Dataset> {
  const [train, validation] = await Promise.all([loadSplit('train'), loadSplit('t10k')]);
  return { inputShape: [...INPUT_SHAPE], classes: [...CLASSES], train, validation };
}
