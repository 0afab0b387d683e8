// Turns a run at a checkpoint into a PyTorch project.
import { traceable } from '../graph/tracer.ts';
import { epochBatches, validationBatches } from '../loop/batches.ts';
import type { Checkpoint, ExportedFile, TorchProject } from '../loop/events.ts';
import { allVariables } from '../loop/model.ts';
import { restore } from '../loop/resume.ts';
import type { Run } from '../loop/run.ts';
import { hooksAt, runHooks } from '../loop/step-hooks.ts';
import type { HostBatch } from '../loop/tracing/feeds.ts';
import { traceHooks } from '../loop/tracing/forward.ts';
import { tracePasses } from '../loop/tracing/passes.ts';
import { exportExamples } from './examples.ts';
import { Folder } from './folder.ts';
import { stepHooksIn } from './left-out.ts';
import { exportModelCode } from './model.ts';
import { exportRate } from './rate.ts';
import type { Subject } from './tracing/survey.ts';

const FIXED_FILES = import.meta.glob<string>('./python/*.{py,md,txt}', {
  query: '?raw',
  import: 'default',
  eager: true,
});

/** Traces the step as the loop does, which makes the optimizer's slots and shows what gets a gradient. */
async function subjectOf(run: Run): Promise<Subject> {
  const { setup, control, training, validation } = run;
  const batch = (await (await epochBatches(setup, control, run.epoch)).batches.next()).value as HostBatch;
  const heldOut = ((await validationBatches(setup, control)?.next())?.value as HostBatch | undefined) ?? batch;
  await training.graphFor(batch, run.moment(run.step + 1));
  await validation.graphFor(heldOut, run.moment(run.step, 1));
  const passes = traceHooks(setup, (tracer) => tracePasses(tracer, setup, batch, true, training.reduction));
  return {
    setup,
    modes: [
      { training: true, batch, reduction: training.reduction },
      { training: false, batch: heldOut, reduction: validation.reduction },
    ],
    trained: allVariables().flatMap(({ name }) =>
      passes.some(({ gradients }) => Object.hasOwn(gradients, name)) ? name : [],
    ),
  };
}

/** The checkpoint that the export starts from. It has every variable, whatever `createCkpt` has left out. */
async function startOf(run: Run, saved: Checkpoint): Promise<Checkpoint> {
  const values = await run.variables.pull();
  const tensors = allVariables().map(({ name, shape, dtype }) => ({
    name,
    shape,
    dtype: traceable(dtype),
    values: values.get(name)!,
  }));
  const { step, epoch, batchesDone, validationDue, lr, lrIsSet, setup } = run;
  return {
    ...{ step, epoch, batchesDone, validationDue, lr, lrIsSet, settings: setup.settings },
    examplesDone: run.examplesDone ?? batchesDone * setup.settings.batchSize,
    state: JSON.parse(JSON.stringify(setup.state)),
    ...run.variables.freezing.note(),
    ...{ data: saved.data, optimizer: saved.optimizer, graph: saved.graph },
    tensors: [...tensors, ...run.variables.awaited.values()],
  };
}

export async function exportProject(
  run: Run,
  checkpoint: Checkpoint,
): Promise<{ files: ExportedFile[]; torch: TorchProject }> {
  const [folder, { hooks, settings }] = [new Folder(), run.setup];
  const leftOut = stepHooksIn(hooks);
  if (leftOut.length > 0)
    folder.warn(`Step hooks are JavaScript, so the export leaves these out: ${leftOut.join(', ')}.`);
  if (settings.precision === 'mixed') folder.warn('The run is in mixed precision, and the export trains in float32.');

  await restore(run, checkpoint, false);
  await runHooks(run, hooksAt(run, 'atStart'), () => {});
  const model = await exportModelCode(await subjectOf(run), exportRate(run, folder), folder);
  const examples = await exportExamples(run, folder);

  const notes = folder.warnings.map((text) => `- ${text}\n`).join('');
  for (const [path, text] of Object.entries(FIXED_FILES)) {
    const name = path.replace('./python/', '');
    folder.add(name, name === 'README.md' && notes ? `${text}\n## How it differs from the run\n\n${notes}` : text);
  }
  const facts = { settings, ...model, ...examples };
  return { files: folder.files, torch: { facts, start: await startOf(run, checkpoint), warnings: folder.warnings } };
}
