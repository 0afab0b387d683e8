// One run, from the text of its hook file to its last event.
import { fittedOf } from '../data/attached.ts';
import { identifyData } from '../data/identity.ts';
import type { Device } from '../devices/device.ts';
import { openHost } from '../devices/choose.ts';
import { openDevice } from '../devices/open.ts';
import type { Origin } from '../graph/node.ts';
import { BadValues } from '../graph/tracer.ts';
import { fileOf } from '../ingest/source.ts';
import { checkReplicas } from '../loop/check/replica-check.ts';
import type { Control } from '../loop/control.ts';
import { exportModel } from '../loop/export-model.ts';
import { train } from '../loop/loop.ts';
import { predictFiles } from '../loop/predict-files.ts';
import { profileStep } from '../loop/profile/profile.ts';
import { Run, type Outlet } from '../loop/run.ts';
import type { Settings } from '../loop/settings.ts';
import type { Setup } from '../loop/setup.ts';
import { countParameters, summarise } from '../loop/summary.ts';
import { closeDevices } from '../ops/devices.ts';
import { setUpWith } from './attachments.ts';
import { checkUserOps, traceFirstStep } from './check-ops.ts';
import { lineFor, locate } from './hook-file.ts';
import { load } from './load.ts';
import { Probation } from './probation.ts';
import type { CarryOver, Failure, RunRequest } from './protocol.ts';

/** Odd, so that it cuts most batches unevenly. */
const CHECKED_REPLICAS = 3;

export async function runSession(request: RunRequest, control: Control, outlet: Outlet): Promise<void> {
  let device: Device | undefined;
  let run: Run | undefined;
  const probation = request.edited && request.resumeFrom ? new Probation(outlet) : undefined;
  try {
    outlet.emit({ type: 'phase', phase: 'loading' });
    outlet.flush();
    if (request.singleStep) control.command('step');
    const [hooks, settings] = await load(request, control);
    const warn = (text: string): void => outlet.emit({ type: 'console', level: 'warning', text });
    const setUp = (chosen: Settings): Promise<Setup> => setUpWith(request, hooks, chosen, control, warn);
    if (request.exportModel) {
      const { model } = await setUp(settings);
      return outlet.emit({ type: 'exported', files: await exportModel(model, request.resumeFrom!) });
    }
    if (request.exportTorch) {
      const { exportProject } = await import('../torch/project.ts');
      const idle = new Run(await setUp(settings), (device = openHost()), control, outlet);
      return outlet.emit({ type: 'exported', ...(await exportProject(idle, request.resumeFrom!)) });
    }
    if (request.checkOps) {
      // The ops are checked even if the hooks are not ready to train.
      await setUp(settings)
        .then((setup) => traceFirstStep(new Run(setup, (device = openHost()), control, outlet)))
        .catch((error) => warn(`The step could not be traced. ${locate(error, request.source).message}`));
      return outlet.emit({ type: 'opsChecked', reports: await checkUserOps(request.source) });
    }
    // What a check finds does not depend on the device, and `cpu` compiles its many graphs the fastest.
    const opened = await openDevice(request.check ? 'cpu' : settings.device);
    device = opened.device;
    if (request.check) {
      const replicas = settings.replicas > 1 ? settings.replicas : CHECKED_REPLICAS;
      const setup = await setUp({ ...settings, replicas });
      const { finding, ...verdict } = await checkReplicas(setup, device, control);
      return outlet.emit({
        type: 'checked',
        report: { ...verdict, replicas, finding: finding && locate(finding, request.source) },
      });
    }
    const info = { name: device.name, detail: device.detail, reason: opened.reason };

    const setup = await setUp(settings);
    const started = (run = new Run(setup, device, control, probation ?? outlet));
    if (request.predictFor) {
      const files = request.predictFor.map(({ name, bytes }) => fileOf(name, bytes));
      return outlet.emit({
        type: 'predicted',
        ...(await predictFiles(run, request.resumeFrom!, files, request.readAs)),
      });
    }
    const { source, overrides, resumeFrom } = request;
    const lineOf = (origin: Origin): number | undefined => lineFor(origin, source);
    if (request.profile) {
      const profile = await profileStep(run, { device: info, resumeFrom, lineOf });
      return outlet.emit({ type: 'profiled', profile });
    }
    run.data = await identifyData(setup.dataset);
    const onEditProved =
      probation &&
      ((carried: CarryOver) => probation.pass({ type: 'edited', step: resumeFrom!.step, source, overrides, carried }));
    await train(run, { ...request, onEditProved, openHost, lineOf }, () =>
      started.outlet.emit({
        type: 'started',
        step: started.step,
        settings,
        device: info,
        parameters: countParameters(),
        data: started.data,
        fitted: fittedOf(setup.dataset),
      }),
    );
    const finished = request.stopAtStep === undefined ? run.epoch > settings.epochs : run.step >= request.stopAtStep;
    outlet.emit({ type: 'done', stopped: !finished, summary: await summarise(run) });
  } catch (error) {
    // The steps before the failure are still reported.
    await run?.behind.settle().catch(() => {});
    const early = run?.clock.firstStepMs == null || probation?.over === false;
    const failure: Failure = (await device?.isLost?.())
      ? { kind: 'run', message: 'The GPU device was lost.', deviceLost: true }
      : { kind: early || error instanceof BadValues ? 'input' : 'run', ...locate(error, request.source) };
    outlet.emit({ type: 'failed', failure });
  } finally {
    device?.dispose();
    closeDevices();
    outlet.flush();
  }
}
