// The training loop.
import { trainingBatches, validationBatches } from './batches.ts';
import { Checkpoints } from './checkpoints.ts';
import type { CarryOver, Checkpoint } from './events.ts';
import { Tally } from './measures.ts';
import { LayerWatch } from './numerics/layers/watch.ts';
import { NumericsWatch, type NumericsOptions } from './numerics/watch.ts';
import { PredictionGrid } from './predictions.ts';
import { ReplicaWatch } from './replica-watch.ts';
import { restore, settleEdit } from './resume.ts';
import type { LastStep, Run } from './run.ts';
import { hooksAfterStep, hooksAfterValidation, hooksAt, runDefaultHooks, runHooks } from './step-hooks.ts';
import type { HostBatch } from './tracing/feeds.ts';
import { measureOn } from './validate.ts';

export interface LoopOptions extends NumericsOptions {
  /** The step to stop at, whatever `epochs` says. */
  stopAtStep?: number;
  resumeFrom?: Checkpoint;
  /** Given where the hooks or settings are not the checkpoint's. It is called once they have worked for a step. */
  onEditProved?(carried: CarryOver): void;
  /** Whether anybody wants the `layers`, the `replicas`, the `predictions` and the `checkpoint` events, which cost time. */
  layers?: boolean;
  replicas?: boolean;
  predictions: boolean;
  checkpoints: boolean;
}

interface Loop {
  run: Run;
  checkpoints: Checkpoints;
  grid: PredictionGrid;
  replicas: ReplicaWatch;
  numerics: NumericsWatch;
  layers: LayerWatch;
  /** An edit that has yet to prove itself. */
  onTrial?: { from: Checkpoint; onProved(carried: CarryOver): void };
}

/** Trains until the last epoch, the step to stop at, or Stop. `onReady` is called once the run stands at its start. */
export async function train(run: Run, options: LoopOptions, onReady: () => void): Promise<void> {
  const { resumeFrom, onEditProved } = options;
  const onTrial = resumeFrom && onEditProved && { from: resumeFrom, onProved: onEditProved };
  if (resumeFrom) await restore(run, resumeFrom, onTrial !== undefined);
  else run.scheduleLr(1);
  const checkpoints = await Checkpoints.open(run, options.checkpoints, onTrial ? undefined : resumeFrom?.graph);
  const loop: Loop = {
    onTrial,
    run,
    checkpoints,
    grid: new PredictionGrid(run, options.predictions),
    replicas: new ReplicaWatch(run, options.replicas === true),
    numerics: new NumericsWatch(run, options),
    layers: new LayerWatch(run, options.layers === true),
  };
  onReady();
  run.enter('training');
  run.clock.begin();

  await runHooks(run, hooksAt(run, 'atStart'), checkpoints.ask);
  await validateIfDue(loop);
  await runEpochs(loop, options.stopAtStep);
  await proveEdit(loop);
  await catchUp(loop);
  await checkpoints.finishWith(hooksAt(run, 'atEnd'));
  await showAndSave(loop);
}

async function runEpochs(loop: Loop, stopAtStep: number | undefined): Promise<void> {
  const { run, checkpoints, grid } = loop;
  const atLastStep = (): boolean => run.step >= (stopAtStep ?? Infinity);
  const epochsLeft = (): number => (stopAtStep === undefined ? run.setup.settings.epochs - run.epoch + 1 : Infinity);

  while (epochsLeft() > 0 && !atLastStep() && !run.control.stopped) {
    run.invalidate();
    for await (const batch of trainingBatches(run, stopAtStep)) {
      // A step that `onNonFinite` holds back is taken after the pause.
      for (const { step } = run; run.step === step;) {
        if (atLastStep() || !(await mayGoOn(loop))) return;
        await takeStep(loop, batch);
        await proveEdit(loop);
      }
      await validateIfDue(loop);
      await grid.refreshIfDue();
      await checkpoints.saveIfDue();
      if (run.control.stopped) return;
    }
    const { validateEvery } = run.setup.settings;
    const unvalidatedEnd = epochsLeft() === 1 && run.step % validateEvery !== 0;
    if ((validateEvery === 0 || unvalidatedEnd) && !(await validate(loop))) return;
    Object.assign(run, { epoch: run.epoch + 1, batchesDone: 0, examplesDone: 0 });
    await checkpoints.saveIfDue();
  }
}

async function takeStep(loop: Loop, batch: HostBatch): Promise<void> {
  const { run, checkpoints, replicas, layers, numerics } = loop;
  const step = run.step + 1;
  run.scheduleLr(step);
  const { epoch, lr } = run;
  await checkpoints.compareGraph(batch);
  const compiled = await run.training.forShapeOf(batch, run.moment(step));
  await layers.beforeStep(step, batch, compiled);

  const hooks = hooksAfterStep(run, step);
  const validationDue = step % run.setup.settings.validateEvery === 0;
  const mayValidate = validationDue || run.batchesDone + 1 >= (run.epochLength ?? 0);
  const mayBeRead = hooks.length > 0 || (mayValidate && hooksAfterValidation(run).length > 0);
  const before = mayBeRead ? await run.variables.pull() : undefined;
  const last: LastStep = { compiled, batch, before, loss: NaN, gradNorm: NaN };

  const attempt = { step, compiled, batch: { ...batch, offset: run.examplesDone! } };
  const started = await numerics.start(attempt);
  if (!started) return;

  // The host does not wait for the step. Its numbers are reported when they come.
  await run.behind.add(started.results, (results) => {
    const [loss, gradNorm] = [results.loss[0], results.gradNorm[0]];
    const { accuracy, metrics } = new Tally().add(results.measures).result();
    Object.assign(last, { loss, gradNorm });
    run.clock.stepEnded();
    const symptoms = numerics.stepEnded(attempt, results);
    const marks = { ...(symptoms && { symptoms }), ...(results.rescaled?.[0] && { rescaled: true as const }) };
    run.outlet.emit({ type: 'step', step, epoch, loss, gradNorm, lr, accuracy, ...marks });
    if (metrics) run.outlet.emit({ type: 'log', step, values: metrics });
    replicas.stepEnded(step, last, results);
    runDefaultHooks(run, step, loss);
  });
  const place = { batchesDone: run.batchesDone + 1, examplesDone: run.examplesDone! + batch.examples };
  Object.assign(run, { step, last, validationDue, ...place });
  run.control.stepTaken();
  await (hooks.length > 0 ? catchUp(loop) : numerics.attend());
  await runHooks(run, hooks, checkpoints.ask);
}

/** Waits for the device. A fault is diagnosed before any code of the user's can stumble over it. */
async function catchUp({ run, numerics }: Loop): Promise<void> {
  await run.behind.settle();
  await numerics.attend();
}

/** Tries what else the edited hooks will be used for, and takes the checkpoint from which they can resume. */
async function proveEdit(loop: Loop): Promise<void> {
  const { run, onTrial, grid, checkpoints } = loop;
  if (!onTrial) return;
  loop.onTrial = undefined;
  await run.behind.settle();
  for await (const batch of validationBatches(run.setup, run.control) ?? []) {
    await run.validation.graphFor(batch, run.moment(run.step, 1));
    break;
  }
  await grid.refresh();
  const carried = settleEdit(run, onTrial.from);
  await checkpoints.save(true);
  onTrial.onProved(carried);
}

async function validateIfDue(loop: Loop): Promise<void> {
  if (loop.run.validationDue) await validate(loop);
}

/** Gives false if the run was stopped before the validation was through. */
async function validate(loop: Loop): Promise<boolean> {
  const { run } = loop;
  const batches = validationBatches(run.setup, run.control);
  if (!batches) {
    if (hooksAfterValidation(run).length > 0)
      run.notice('The data set holds nothing out, so the hooks and callbacks that follow a validation never run.');
    return true;
  }
  await catchUp(loop);
  return run.aside('validating', async () => {
    const validated = await measureOn(run, batches, () => mayGoOn(loop));
    if (!validated) return false;
    run.validationDue = false;
    run.outlet.emit({ type: 'validation', ...validated });
    await runHooks(run, hooksAfterValidation(run, validated), loop.checkpoints.ask);
    return true;
  });
}

/** Hears the user's commands, and waits out a pause. */
async function mayGoOn(loop: Loop): Promise<boolean> {
  const { control } = loop.run;
  await control.breathe();
  while (control.paused) {
    await showAndSave(loop);
    await loop.run.aside('paused', () => control.whilePaused());
  }
  return !control.stopped;
}

async function showAndSave(loop: Loop): Promise<void> {
  const { checkpoints, grid, replicas, numerics } = loop;
  await catchUp(loop);
  numerics.tellCount();
  replicas.report();
  await checkpoints.save();
  await grid.refresh();
}
