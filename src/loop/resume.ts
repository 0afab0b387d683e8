// Puts a run back to a checkpoint, whose hooks and settings may have been other ones.
import * as tf from '@tensorflow/tfjs';
import { describeSpec, tensorFrom } from '../graph/nest.ts';
import { BEFORE_END_PREFIX, type CarryOver, type Checkpoint, type SavedTensor } from './events.ts';
import { Freezing } from './freezing.ts';
import { allVariables } from './model.ts';
import { SLOT_PREFIX } from './optimizers/optimizer.ts';
import type { Run } from './run.ts';
import { CALLBACK_SLOT_PREFIX, isSlot, modelVariables } from './slots.ts';

/** The values to train on from. Those from before `atEnd` come last, and so take the place of the others. */
function tensorsToResume({ tensors }: Checkpoint): Map<string, SavedTensor> {
  const plain = (name: string): string => name.slice(name.startsWith(BEFORE_END_PREFIX) ? BEFORE_END_PREFIX.length : 0);
  return new Map(tensors.map((tensor) => [plain(tensor.name), { ...tensor, name: plain(tensor.name) }]));
}

const otherOptimizer = (run: Run, { optimizer }: Checkpoint): boolean =>
  optimizer !== undefined && optimizer !== run.setup.optimizer.name;

/** Drops weights and their slots: saved ones, and the slots that were made from those. */
function forget(saved: Map<string, SavedTensor>, weights: string[]): void {
  const isSlotOfThem = (name: string): boolean =>
    isSlot(name) && weights.some((each) => `${name}/`.includes(`/${each}/`));
  for (const name of saved.keys()) if (weights.includes(name) || isSlotOfThem(name)) saved.delete(name);
  for (const variable of allVariables()) if (isSlotOfThem(variable.name)) variable.dispose();
}

/** After an edit, what no longer fits starts afresh. Otherwise it is an error. */
export async function restore(run: Run, checkpoint: Checkpoint, edited: boolean): Promise<void> {
  const { step, epoch, batchesDone, examplesDone, validationDue = false, lr, settings } = checkpoint;
  // A new rate in the settings is the user's latest word, so it wins over one that a hook has set.
  const lrIsSet = checkpoint.lrIsSet === true && (!settings || settings.lr === run.setup.settings.lr);
  Object.assign(run, { step, epoch, batchesDone, examplesDone, validationDue, lr, lrIsSet });
  Object.assign(run.setup.state, structuredClone(checkpoint.state));

  if (checkpoint.data && run.data && checkpoint.data.sha256 !== run.data.sha256)
    run.notice('The data set has other values than the one that the run has trained on so far.');

  const saved = tensorsToResume(checkpoint);
  const { registeredVariables } = tf.engine();
  if (edited) {
    const misfits = modelVariables().filter(
      (each) => describeSpec(saved.get(each.name) ?? each) !== describeSpec(each),
    );
    forget(
      saved,
      misfits.map(({ name }) => name),
    );
    for (const name of otherOptimizer(run, checkpoint) ? saved.keys() : [])
      if (name.startsWith(SLOT_PREFIX)) saved.delete(name);
  }
  // A step hook may look for a callback's slot before any trace has made it.
  for (const [name, tensor] of saved) {
    if (name.startsWith(CALLBACK_SLOT_PREFIX) && !(name in registeredVariables))
      tf.variable(tensorFrom(tensor, tensor.values), false, name);
  }
  Object.assign(run.variables, {
    awaited: saved,
    lenient: edited,
    freezing: new Freezing({ saved: checkpoint, model: run.setup.model }),
  });
  await run.variables.push();
}

/** Takes a checkpoint's weights as the run's result, which is with what `atEnd` made of them. */
export function restoreResult(run: Run, checkpoint: Checkpoint): Promise<void> {
  const tensors = checkpoint.tensors.filter(({ name }) => !name.startsWith(BEFORE_END_PREFIX));
  return restore(run, { ...checkpoint, tensors }, false);
}

/** Once the edited hooks have made all their variables: says what became of the saved ones, and drops the rest. */
export function settleEdit(run: Run, checkpoint: Checkpoint): CarryOver {
  const saved = tensorsToResume(checkpoint);
  const fits = (each: tf.Variable): boolean =>
    saved.has(each.name) && describeSpec(saved.get(each.name)!) === describeSpec(each);
  const names = modelVariables().map(({ name }) => name);
  const kept = modelVariables().flatMap((each) => (fits(each) ? each.name : []));
  const dropped = [...saved.keys()].filter((name) => !isSlot(name) && !names.includes(name));
  forget(run.variables.awaited, dropped);
  return {
    kept,
    fresh: names.filter((name) => !kept.includes(name)),
    dropped,
    optimizerReset: otherOptimizer(run, checkpoint),
  };
}
