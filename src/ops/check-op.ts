// Checks an op: its devices against each other, and its gradient against finite differences. It times it too.
import * as tf from '@tensorflow/tfjs';
import type { Device } from '../devices/device.ts';
import { randomStream } from '../graph/hash.ts';
import { describeSpec, describeValue, mapTensors, tensorFrom, tensorsIn } from '../graph/nest.ts';
import { allocateValues, asValues, sizeOf, type Spec, type Values } from '../graph/node.ts';
import { checkKeys } from '../graph/spelling.ts';
import { deviceNamed, DEVICE_NAMES } from './devices.ts';
import { worstDeviation } from './finite-differences.ts';
import { createWorkspace, planOp } from './plan-op.ts';
import { registrationOf } from './registry.ts';
import type { DeviceCheck, OpCheck } from './reports.ts';
import { callOf, named, specOf } from './signature.ts';

export interface CheckOptions {
  /** By default all that this browser has. The first is what the others are compared with. */
  devices?: Device['name'][];
  /** Between devices, relative to the largest value. Default 1e-4. */
  tolerance?: number;
  /** From finite differences, relative to the largest slope. Default 2e-3. */
  gradientTolerance?: number;
}

const TIMED = { calls: 9, ms: 500 };

type OfTensors = (...inputs: tf.Tensor[]) => tf.Tensor[];

/** Floats from -2 to 2, which follow from `seed`. Integers are 0, since they may be indices. */
export function trialTensor(spec: Spec, seed: number): tf.Tensor {
  const random = randomStream(seed);
  const zeros = allocateValues(spec.dtype, sizeOf(spec.shape));
  return tensorFrom(spec, spec.dtype === 'float32' ? zeros.map(() => 4 * random() - 2) : zeros);
}

async function withPlan<T>(
  body: OfTensors,
  specs: Spec[],
  device: Device['name'],
  use: (run: (inputs: Values[]) => Promise<Values[]>) => Promise<T>,
): Promise<T> {
  const { workspaceSize, executor } = await planOp(body, specs, { device });
  const workspace = await createWorkspace(workspaceSize, { device });
  return use(async (inputs) => {
    const tensors = inputs.map((values, place) => tensorFrom(specs[place], values));
    const outputs = await executor.execute(tensors, workspace);
    const values = outputs.map((output) => asValues(output.dataSync()));
    tf.dispose([tensors, outputs]);
    return values;
  }).finally(() => (executor.dispose(), workspace.dispose()));
}

async function medianMs(call: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  while (times.length < TIMED.calls && tf.util.sum(times) < TIMED.ms) {
    const start = performance.now();
    await call();
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[times.length >> 1];
}

function difference(expected: Values, got: Values): number {
  let [size, most] = [0, 0];
  for (const [at, value] of expected.entries()) {
    if (Number.isFinite(value)) size = Math.max(size, Math.abs(value));
    if (value !== got[at] && !Object.is(value, got[at])) most = Math.max(most, Math.abs(value - got[at]) || Infinity);
  }
  return most / (size || 1);
}

/** The call as a function of its tensors alone, with a name for each. */
function subjectOf(op: (...given: never[]) => unknown, given: unknown[] | undefined) {
  const { definition } = registrationOf((op as { opName?: string }).opName ?? '') ?? {};
  const all = given ?? definition?.example?.();
  if (typeof op !== 'function' || !Array.isArray(all))
    throw new Error(
      `checkOp takes an op and a list of its arguments, but got ${describeValue(op)} and ${describeValue(all)}.`,
    );
  const call = definition && callOf(definition, all);
  const form = call ? [...Object.values(named(definition, call.inputs)), call.attrs] : all;
  const tensors = tensorsIn(form);
  const body: OfTensors = (...inputs) => tensorsIn(op(...(mapTensors(form, (_, place) => inputs[place]) as never[])));
  return {
    name: definition?.name ?? (op.name || 'the function'),
    names: call ? Object.keys(call.inputs) : tensors.map((_, place) => `input ${place}`),
    differentiable: !definition || Boolean(definition.gradient ?? definition.compose),
    tensors,
    body,
  };
}

/** `op` is a defined op or any function of ops, and `given` the arguments of one call: by default, the op's `example`. */
export async function checkOp(
  op: (...given: never[]) => unknown,
  given?: unknown[],
  options: CheckOptions = {},
): Promise<OpCheck> {
  checkKeys(options, 'an option of checkOp', ['devices', 'tolerance', 'gradientTolerance']);
  const { devices = DEVICE_NAMES, tolerance = 1e-4, gradientTolerance = 2e-3 } = options;
  const { name, names, differentiable, tensors, body } = subjectOf(op, given);
  const [specs, inputs] = [tensors.map(specOf), tensors.map((tensor) => asValues(tensor.dataSync()))];
  const floats = [...specs.keys()].filter((place) => differentiable && specs[place].dtype === 'float32');

  // The gradient is that of a sum of the outputs under random weights, which a wrong one cannot cancel in.
  const weightsOf = (output: Spec, place: number): tf.Tensor => trialTensor(output, -1 - place);
  let outputs: Spec[] = [];
  const withGradients: OfTensors = (...all) => {
    const results = body(...all);
    outputs = results.map(specOf);
    if (floats.length === 0 || !outputs.some(({ dtype }) => dtype === 'float32')) return results;
    const weighted = (): tf.Tensor =>
      tf.addN(body(...all).map((output, place) => output.toFloat().mul(weightsOf(outputs[place], place)).sum()));
    const { grads } = tf.engine().gradients(
      weighted,
      floats.map((place) => all[place]),
      undefined,
      true,
    );
    return [...results, ...floats.map((place, index) => grads[index] ?? tf.zerosLike(all[place]))];
  };

  const report: OpCheck = { name, inputs: specs.map(describeSpec), passed: false, problems: [], devices: [] };
  const ran: { device: Device['name']; values: Values[] }[] = [];
  for (const device of devices) {
    const skipped = await deviceNamed(device).then(
      () => undefined,
      (error: Error) => (options.devices ? Promise.reject(error) : `This browser offers no ${device}.`),
    );
    const check: DeviceCheck = { device, ...(skipped && { skipped }) };
    report.devices.push(check);
    if (skipped) continue;
    const values = await withPlan(withGradients, specs, device, (run) => run(inputs));
    check.ms = await withPlan(body, specs, device, async (run) => (await run(inputs), medianMs(() => run(inputs))));
    const [first] = (ran.push({ device, values }), ran);
    const differences = values.map((each, place) => difference(first.values[place], each));
    check.difference = Math.max(...differences);
    const worst = differences.indexOf(check.difference);
    const what =
      worst < outputs.length ? `output ${worst}` : `the gradient of ${names[floats[worst - outputs.length]]}`;
    if (check.difference > tolerance)
      report.problems.push(
        `On ${device}, ${what} differs from ${first.device}'s by ${check.difference.toPrecision(2)} of its size.`,
      );
  }
  if (ran.length === 0) throw new Error('checkOp needs at least one device.');

  const { device, values } = ran.find((each) => each.device === 'cpu') ?? ran[0];
  const weights = outputs.map((output, place) => tf.tidy(() => weightsOf(output, place).dataSync()));
  await withPlan(body, specs, device, async (run) => {
    for (const [index, gradient] of values.slice(outputs.length).entries()) {
      const [place, input] = [floats[index], names[floats[index]]];
      const outputsAt = (moved: Values): Promise<Values[]> => run(inputs.with(place, moved));
      const worst = await worstDeviation(inputs[place], gradient, { outputsAt, weights }, gradientTolerance);
      (report.gradients ??= []).push({ input, difference: worst.difference });
      if (Number.isNaN(worst.difference))
        report.problems.push(`The outputs are not finite here, so the gradient of ${input} cannot be checked.`);
      else if (worst.difference > gradientTolerance) {
        const [at, claimed, slope] = [inputs[place][worst.place], gradient[worst.place], worst.slope].map((each) =>
          each.toPrecision(4),
        );
        report.problems.push(
          `The gradient of ${input} is ${claimed} at its element ${worst.place}, which is ${at}, but finite differences give ${slope}.`,
        );
      }
    }
  });
  return { ...report, passed: report.problems.length === 0 };
}
