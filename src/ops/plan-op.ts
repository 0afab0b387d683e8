// One op on its own, in two phases: plan it for some shapes, then execute it in a workspace that the caller owns.
import * as tf from '@tensorflow/tfjs';
import type { Block, Device } from '../devices/device.ts';
import { checkShape } from '../graph/broadcast.ts';
import { buildGraph } from '../graph/graph.ts';
import { describeSpec, describeValue, mapTensors, tensorFrom, tensorsIn } from '../graph/nest.ts';
import { asValues, nodesInOrder, nameOf, type DType } from '../graph/node.ts';
import { checkKeys } from '../graph/spelling.ts';
import { trace } from '../graph/trace.ts';
import { enforce } from '../graph/tracer.ts';
import { OPS } from '../kernels/ops/registry.ts';
import { deviceNamed } from './devices.ts';
import { specOf } from './signature.ts';

export interface DeviceOption {
  /** Default `cpu`. */
  device?: Device['name'];
}

/** Memory on one device. It holds nothing from one execution to the next, so any number of executors can share it. */
export interface Workspace {
  /** In bytes. */
  readonly size: number;
  dispose(): void;
}

export interface Executor<Result> {
  /** The inputs have the shapes and dtypes that were planned. It allocates nothing on the device. */
  execute(inputs: tf.Tensor[], workspace: Workspace): Promise<Result>;
  dispose(): void;
}

export interface PlannedOp<Result> {
  /** In bytes: for the intermediate values, the kernels' own workspaces, and the results until they are read. */
  workspaceSize: number;
  executor: Executor<Result>;
  /** The ops that run outside the compiled plan. */
  fallbackOps: string[];
}

const blocks = new WeakMap<Workspace, { device: Device; block: Block }>();

function deviceOf(options: DeviceOption): Promise<Device> {
  checkKeys(options, 'an option', ['device']);
  return deviceNamed(options.device ?? 'cpu');
}

export async function createWorkspace(size: number, options: DeviceOption = {}): Promise<Workspace> {
  if (!Number.isInteger(size) || size < 0) throw new Error(`A workspace's size is a number of bytes, but is ${size}.`);
  const device = await deviceOf(options);
  const block = await device.reserve(Math.ceil(size / 4));
  const workspace: Workspace = { size, dispose: () => void (blocks.delete(workspace) && device.release(block)) };
  blocks.set(workspace, { device, block });
  return workspace;
}

function blockOf(workspace: Workspace, device: Device, needed: number): Block {
  const found = blocks.get(workspace);
  if (!found) throw new Error('execute needs a workspace from createWorkspace that has not been disposed.');
  if (found.device !== device)
    throw new Error(`The workspace is on ${found.device.name}, but the op on ${device.name}.`);
  if (workspace.size < needed)
    throw new Error(`The workspace is too small: the op needs ${needed} bytes, but it has ${workspace.size}.`);
  return found.block;
}

/** Variables and random numbers belong to a run. */
function checkSelfContained(roots: Parameters<typeof nodesInOrder>[0], feeds: string[]): void {
  for (const node of nodesInOrder(roots)) {
    if (node.op === 'Variable')
      throw new Error(`A planned op cannot read the variable ${nameOf(node)}. Make it an input.`);
    if (node.op === 'Feed' && !feeds.includes(nameOf(node)))
      throw new Error('A planned op cannot draw random numbers. Make them an input.');
  }
}

/** `op` is a defined op, one of `tf`, or any function of ops. `inputs` are tensors, or only their shapes and dtypes. */
export async function planOp<Result>(
  op: (...inputs: tf.Tensor[]) => Result,
  inputs: { shape: number[]; dtype?: DType | tf.DataType }[],
  options: DeviceOption = {},
): Promise<PlannedOp<Result>> {
  if (typeof op !== 'function' || !Array.isArray(inputs))
    throw new Error(
      `planOp takes a function and a list of inputs, but got ${[op, inputs].map(describeValue).join(' and ')}.`,
    );
  const names = inputs.map((_, place) => `input ${place}`);
  const specs = inputs.map((input, place) => {
    checkShape(input?.shape, `The shape of ${names[place]}`);
    return specOf({ shape: input.shape, dtype: input.dtype ?? 'float32' });
  });
  const { form, nodes, checks } = trace(OPS, (tracer) => {
    const result = op(...specs.map((spec, place) => tracer.feed(names[place], spec)));
    if (tensorsIn(result).length === 0)
      throw new Error(`A planned op must give tensors, but gives ${describeValue(result)}.`);
    return { form: result, nodes: tensorsIn(result).map((tensor) => tracer.nodeOf(tensor)), checks: tracer.checks };
  });
  const graph = buildGraph([...nodes, ...checks.map(({ value }) => value)]);
  checkSelfContained(graph.outputs, names);
  const device = await deviceOf(options);
  const program = await device.compile(graph, { borrowsScratch: true });
  const workspaceSize = 4 * program.scratchSize;
  let disposed = false;

  async function execute(tensors: tf.Tensor[], workspace: Workspace): Promise<Result> {
    if (disposed) throw new Error('This executor has been disposed.');
    const spell = (each: unknown): string => (each instanceof tf.Tensor ? describeSpec(each) : describeValue(each));
    const [planned, given] = [specs.map(describeSpec), [tensors].flat().map(spell)].map((list) => list.join(' and '));
    if (planned !== given) throw new Error(`The op was planned for ${planned}, but is given ${given}.`);
    const block = blockOf(workspace, device, workspaceSize);
    const feeds = Object.fromEntries([tensors].flat().map((each, place) => [names[place], asValues(each.dataSync())]));
    const outputs = await program.run(feeds, graph.constants, block);
    checks.forEach((check, index) => enforce(check, outputs[nodes.length + index]));
    return mapTensors(form, (_, index) => tensorFrom(nodes[index], outputs[index])) as Result;
  }
  function dispose(): void {
    if (!disposed) program.dispose();
    disposed = true;
  }
  return { workspaceSize, executor: { execute, dispose }, fallbackOps: program.counts.fallbackOps };
}
