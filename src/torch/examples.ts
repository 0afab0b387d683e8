// The data of an export: arrays with a row for each example, and the order in which to take them.
import { columnsBehind } from '../data/columns.ts';
import { passOf, Split, type Pass } from '../data/dataset.ts';
import { encodeNpy } from '../data/npy.ts';
import { tensorsIn } from '../graph/nest.ts';
import { allocateValues, sizeOf, type Values } from '../graph/node.ts';
import { errorAt } from '../graph/origin.ts';
import { traceable } from '../graph/tracer.ts';
import type { Column } from '../ingest/prepared.ts';
import { epochBatches, epochSource, validationBatches } from '../loop/batches.ts';
import type { Run } from '../loop/run.ts';
import type { HostBatch } from '../loop/tracing/feeds.ts';
import type { Folder } from './folder.ts';

/** Batches that JavaScript makes are recorded, up to this much of them. */
const MOST_BYTES = 2 ** 30;
const MOST_BATCHES = 200_000;

function saveColumns(folder: Folder, stem: string, columns: Column[]): object[] {
  return columns.map(({ values, shape, dtype, decode }, place) => ({
    file: folder.add(
      `data/${stem}-${place}.npy`,
      encodeNpy({ shape: [values.length / sizeOf(shape), ...shape], dtype }, values),
    ),
    decode:
      decode && folder.add(`data/${stem}-${place}-decode.npy`, encodeNpy({ shape: [decode.length], dtype }, decode)),
    dtype,
  }));
}

/** Keeps each example once, however many epochs have it. */
class Recording {
  bytes = 0;
  private columns?: Omit<Column, 'values'>[];
  private readonly rows: Int32Array[] = [];
  private readonly byHash = new Map<number, number>();

  /** Gives the examples' places in the recording. */
  add(batch: HostBatch, hook: string): number[] {
    const columns = tensorsIn(batch.like).map(({ shape, dtype }) => ({
      shape: shape.slice(1),
      dtype: traceable(dtype),
    }));
    if (JSON.stringify(columns) !== JSON.stringify((this.columns ??= columns)))
      throw errorAt(
        { hook },
        'The examples differ in shape from batch to batch. For an export, pad them to one shape.',
      );
    const words = batch.values().map((values) => new Int32Array(values.buffer, values.byteOffset, values.length));
    const widths = columns.map(({ shape }) => sizeOf(shape));
    return Array.from({ length: batch.examples }, (_, example) => {
      const row = new Int32Array(widths.reduce((a, b) => a + b));
      let end = 0;
      widths.forEach((width, at) =>
        row.set(words[at].subarray(example * width, (example + 1) * width), (end += width) - width),
      );
      this.bytes += row.byteLength;
      let hash = 0;
      for (const word of row) hash = Math.imul(hash ^ word ^ (hash >>> 15), 0x9e3779b1);
      const known = this.byHash.get(hash);
      if (known !== undefined && this.rows[known].every((word, at) => word === row[at])) return known;
      return this.byHash.set(hash, this.rows.push(row) - 1).get(hash)!;
    });
  }

  result(): Column[] {
    let end = 0;
    return this.columns!.map(({ shape, dtype }) => {
      const width = sizeOf(shape);
      const values: Values = allocateValues(dtype, this.rows.length * width);
      const words = new Int32Array(values.buffer);
      end += width;
      this.rows.forEach((row, at) => words.set(row.subarray(end - width, end), at * width));
      return { values, shape, dtype };
    });
  }
}

interface Epochs {
  stem: string;
  hook: string;
  first: number;
  last: number;
  batchesOf(epoch: number): Promise<AsyncGenerator<HostBatch>>;
}

async function record(folder: Folder, { stem, hook, first, last, batchesOf }: Epochs): Promise<object> {
  const [recording, epochs] = [new Recording(), [] as object[]];
  const save = (name: string, numbers: number[]): string =>
    folder.add(
      `data/${stem}-${name}.npy`,
      encodeNpy({ shape: [numbers.length], dtype: 'int32' }, Int32Array.from(numbers)),
    );
  let count = 0;
  const isFull = (): boolean => recording.bytes > MOST_BYTES || count > MOST_BATCHES;
  for (let epoch = first; epoch <= last && !isFull(); epoch++) {
    const [order, ends]: number[][] = [[], []];
    for await (const batch of await batchesOf(epoch)) {
      for (const place of recording.add(batch, hook)) order.push(place);
      count += Math.sign(ends.push(order.length));
      if (isFull()) break;
    }
    if (isFull() && epochs.length === 0)
      throw errorAt(
        { hook },
        `An export records ${MOST_BYTES / 2 ** 30} GiB and ${MOST_BATCHES} batches at most, and one epoch has more.`,
      );
    if (!isFull()) epochs.push({ order: save(`order-${epoch}`, order), ends: save(`ends-${epoch}`, ends) });
  }
  if (stem === 'train') {
    const which = epochs.length === 1 ? `epoch ${first}` : `epochs ${first} to ${first + epochs.length - 1}`;
    folder.warn(
      `The batches come from JavaScript (${hook}), so those of ${which} are recorded. Later epochs repeat them.`,
    );
  }
  return { columns: saveColumns(folder, stem, recording.result()), epochs, firstEpoch: first };
}

/** How to make the batches of a split again, given those of two epochs in a row. */
function planOf(folder: Folder, stem: string, epoch: number, [pass, next]: (Pass | undefined)[]): object | undefined {
  const columns = pass && columnsBehind(pass.take);
  if (!columns || pass.take !== next?.take) return undefined;
  const [{ epoch: now, ...options }, { epoch: then, ...later }] = [pass.options, next.options];
  const follows = !options.shuffle || (now === epoch && then === epoch + 1);
  if (!follows || JSON.stringify(options) !== JSON.stringify(later)) return undefined;
  return { columns: saveColumns(folder, stem, columns), ...options };
}

/** Gives the entries `train` and `validation` of export.json. */
export async function exportExamples({ setup, control, epoch }: Run, folder: Folder): Promise<object> {
  const { settings, hooks, dataset } = setup;
  const last = Math.max(epoch, settings.epochs);
  const passAt = async (each: number): Promise<Pass | undefined> =>
    passOf((await epochSource(setup, control, each)).source);
  // A hook may change the batches in a late epoch, as one that lets them grow does.
  const [now, next, final] = [await passAt(epoch), await passAt(epoch + 1), await passAt(last)];
  const steady = now?.take === final?.take && now?.options.batchSize === final?.options.batchSize;
  const train =
    (steady ? planOf(folder, 'train', epoch, [now, next]) : undefined) ??
    (await record(folder, {
      ...{ stem: 'train', hook: hooks.makeBatches ? 'makeBatches' : 'createDataset', first: epoch, last },
      batchesOf: async (each) => (await epochBatches(setup, control, each)).batches,
    }));
  if ((await validationBatches(setup, control)?.next())?.done !== false) return { train };

  const { validation: held } = dataset as { validation?: unknown };
  const pass = held instanceof Split ? passOf(held.batches({ batchSize: settings.batchSize })) : undefined;
  const validation =
    planOf(folder, 'validation', 1, [pass, pass]) ??
    (await record(folder, {
      ...{ stem: 'validation', hook: 'createDataset', first: 1, last: 1 },
      batchesOf: async () => validationBatches(setup, control)!,
    }));
  return { train, validation };
}
