// One pass over the validation set.
import { Behind } from './behind.ts';
import type { Validated } from './events.ts';
import { Tally } from './measures.ts';
import type { Run } from './run.ts';
import type { HostBatch } from './tracing/feeds.ts';

/** Gives nothing if `mayGoOn` ends it early. */
export async function measureOn(
  run: Run,
  batches: AsyncGenerator<HostBatch>,
  mayGoOn: () => Promise<boolean>,
): Promise<Validated | undefined> {
  const [behind, tally] = [new Behind(), new Tally()];
  let [lossSum, examples, part] = [0, 0, 0];
  for await (const batch of batches) {
    if (!(await mayGoOn())) return undefined;
    const compiled = await run.validation.forShapeOf(batch, run.moment(run.step, ++part));
    await behind.add(compiled.run(), (results) => {
      lossSum += results.lossSum[0];
      tally.add(results.measures);
      examples += batch.examples;
    });
  }
  await behind.settle();
  return { step: run.step, epoch: run.epoch, loss: lossSum / examples, examples, ...tally.result() };
}
