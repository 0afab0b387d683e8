// Do the hooks give the same result on 1 replica and on several?
import type { Device } from '../../devices/device.ts';
import { errorAt } from '../../graph/origin.ts';
import { epochBatches, validationBatches } from '../batches.ts';
import type { Control } from '../control.ts';
import { allVariables } from '../model.ts';
import { createDataset, type Setup } from '../setup.ts';
import { pickRows, type HostBatch, type Moment } from '../tracing/feeds.ts';
import { findReduction, ReductionNeeded } from '../tracing/scalar-loss.ts';
import { traceStep } from '../tracing/step.ts';
import { traceValidation } from '../tracing/validation.ts';
import { variableValues } from '../variables.ts';
import { relativeDifference } from './compare.ts';
import { compareSides, runSide, type Conditions, type Outcome, type Side } from './trial.ts';

export interface Verdict {
  /** The sizes of the batches that were compared. */
  batches: number[];
  largestDifference: number;
  /** Says where the result first depends on the split. */
  finding?: Error;
}

async function firstOf(batches: AsyncGenerator<HostBatch> | undefined): Promise<HostBatch | undefined> {
  for await (const batch of batches ?? []) return batch;
  return undefined;
}

const rowsOf = (batch: HostBatch, size: number, shift: number): Promise<HostBatch> =>
  pickRows(
    batch,
    Array.from({ length: size }, (_, row) => (row + shift) % batch.examples),
  );

/** `setup` is for the replica count in question. */
export async function checkReplicas(setup: Setup, device: Device, control: Control): Promise<Verdict> {
  // The rounding of float16 would hide small faults.
  const many: Setup = { ...setup, settings: { ...setup.settings, precision: 'float32' } };
  const { replicas, seed } = many.settings;
  const settings = { ...many.settings, replicas: 1 };
  const one: Setup = {
    ...many,
    settings,
    strategy: await many.strategyFor(1),
    dataset: await createDataset(many.hooks, settings, control, many.attachments),
  };
  const verdict: Verdict = { batches: [], largestDifference: 0 };

  const [first, firstOfMany] = [
    await firstOf((await epochBatches(one, control, 1)).batches),
    await firstOf((await epochBatches(many, control, 1)).batches),
  ];
  if (relativeDifference(first!.values(), firstOfMany!.values()) > 0) {
    const sizes =
      first!.examples === firstOfMany!.examples
        ? 'other examples'
        : `${first!.examples} examples on 1 replica, but ${firstOfMany!.examples}`;
    const message = `The first batch has ${sizes} on ${replicas} replicas.\nBatches are global, and the loop cuts them: use batchSize, not perReplicaBatchSize.`;
    return {
      ...verdict,
      finding: errorAt({ hook: many.hooks.makeBatches ? 'makeBatches' : 'createDataset' }, message),
    };
  }

  const moment: Moment = { seed, step: 1, lr: many.optimizer.lrAt(1) ?? settings.lr, part: 0 };
  const purposes = [
    { trace: traceStep, training: true, full: first! },
    { trace: traceValidation, training: false, full: await firstOf(validationBatches(one, control)) },
  ];
  for (const { trace, training, full } of purposes) {
    if (!full) continue;
    const conditions: Conditions = { device, trace, moment, batch: full };
    let refusal: unknown;
    // Hooks that fail on a full batch and one replica are bad input, not a finding.
    const onFull = await runSide(one, conditions).catch(async (error) => {
      if (!(error instanceof ReductionNeeded)) throw error;
      // A loss that pairs examples is neither a sum nor a mean, and the line that does so is the more useful answer.
      const finding = findReduction(one, full, training, moment, async () => variableValues(allVariables()));
      conditions.reduction = await finding.catch((refused) => ((refusal = refused), 'mean' as const));
      return runSide(one, conditions);
    });

    async function attempt(batch: HostBatch): Promise<Outcome | undefined> {
      await control.breathe();
      if (control.stopped) throw new Error('The check was stopped.');
      // Hooks that are written for one batch size cannot be tried on others.
      const alone: Side | undefined =
        batch === full ? onFull : await runSide(one, { ...conditions, batch }).catch(() => undefined);
      if (!alone) return undefined;
      try {
        return compareSides(alone, await runSide(many, { ...conditions, batch }), batch.examples);
      } catch (error) {
        const failure = error as Error;
        failure.message += `\nThis happens with ${batch.examples} examples on ${replicas} replicas, but not on 1. A shard may have any size, even 0.`;
        return { largestDifference: Infinity, explain: async () => failure };
      }
    }

    // Uneven shards, a full batch, and a batch that leaves a shard empty.
    for (const size of new Set([2 * replicas + 1, full.examples, replicas - 1])) {
      let outcome = await attempt(size === full.examples ? full : await rowsOf(full, size, 0));
      // Rounding that tips a relu does so by chance, so a small difference must show on other examples too.
      if (outcome?.explain && outcome.largestDifference < 0.01) {
        const again = await attempt(await rowsOf(full, size, Math.ceil(full.examples / 2) + 1));
        if (again && !again.explain) outcome = again;
      }
      if (!outcome) continue;
      if (!verdict.batches.includes(size)) verdict.batches.push(size);
      verdict.largestDifference = Math.max(verdict.largestDifference, outcome.largestDifference);
      if (outcome.explain) return { ...verdict, finding: await outcome.explain() };
    }
    if (refusal) throw refusal;
  }
  return verdict;
}
