// Puts a tracer under TensorFlow.js: as the backend for kernels, and around what runs no kernel.
import * as tf from '@tensorflow/tfjs';
import { checkRoomForVariable } from './capacity.ts';
import { internals } from 'tfjs-internals';
import { mapValues } from './evaluate.ts';
import { describeSpec } from './nest.ts';
import { asValues, type OpRules, type Values } from './node.ts';
import { credit, errorAt } from './origin.ts';
import { nodeOfData, traceable, Tracer, type Check } from './tracer.ts';

const NAME = 'trace';

type TapeRest = [gradient: unknown, saved: tf.Tensor[], attrs: unknown];

/** The parts of the engine that its types keep private. */
interface Engine {
  backendName: string;
  backendInstance: tf.KernelBackend;
  addTapeNode(kernelName: string, inputs: unknown, outputs: tf.Tensor[], ...rest: TapeRest): void;
}

let active: Tracer | undefined;
let latest: Tracer;

export const activeTracer = (): Tracer | undefined => active;

/** Throws what `problem` finds: at once in eager code, and behind the step in a trace. */
export function checkValues(tensor: tf.Tensor, problem: Check['problem']): void {
  if (active) return active.check(tensor, problem);
  const message = problem(asValues(tensor.dataSync()));
  if (message) throw new Error(message);
}

const forTensor = (values: Values, dtype: tf.DataType) => (dtype === 'bool' ? Uint8Array.from(values) : values);

function unreadable(method: string): Error {
  const caller = /(?:Tensor|Variable)\.(print|toString|arraySync|bufferSync|array|buffer)\b/.exec(
    new Error().stack ?? '',
  )?.[1];
  return new Error(
    `${caller === 'toString' ? 'print' : (caller ?? method)}() reads values, but this hook is traced once and has ` +
      'none.\nUse tf.where for a condition, or read the values in everySteps.',
  );
}

class TraceBackend extends tf.KernelBackend {
  override write(data: tf.backend_util.BackendValues, shape: number[], dtype: tf.DataType): object {
    const spec = { shape, dtype: traceable(dtype) };
    return latest.infoOf(latest.constant(spec, asValues(data as Values | Uint8Array).slice())).dataId;
  }
  override readSync(dataId: object): tf.backend_util.BackendValues {
    const node = nodeOfData.get(dataId)!;
    const values = latest.valuesOf(node);
    if (!values) throw unreadable('dataSync');
    return forTensor(values, node.dtype);
  }
  override read = async (dataId: object) => this.readSync(dataId);
  override disposeData = () => true;
  override refCount = () => 1;
  override incRef = () => {};
  override numDataIds = () => 0;
  override floatPrecision = () => 32 as const;
  override memory = () => ({ unreliable: true });
  override dispose = () => {};
}

const backend = new TraceBackend();
tf.registerBackend(NAME, () => backend, -1);

const registered = new Set<string>();

function registerKernel(kernelName: string): void {
  registered.add(kernelName);
  tf.registerKernel({
    kernelName,
    backendName: NAME,
    kernelFunc: ({ inputs, attrs }) => latest.record(kernelName, inputs, attrs).map((node) => latest.infoOf(node)),
  });
}

/** Replaces properties, and gives the function that puts them back. */
export function replace<T extends object>(target: T, replacements: Partial<T>): () => void {
  const originals = Object.fromEntries(Object.keys(replacements).map((key) => [key, target[key as keyof T]]));
  Object.assign(target, replacements);
  return () => Object.assign(target, originals);
}

/** Kernels that give a list, however short. */
export const LISTS = new Set(['SplitV', 'Unpack']);

type TapeEntry = ReturnType<typeof tf.engine>['state']['activeTape'][0];

/** Credits the ops of a gradient to the place of their forward op. */
function adaptGradient(tracer: Tracer, entry: TapeEntry): void {
  const { gradient, kernelName, inputs, outputs } = entry;
  const origin = nodeOfData.get(outputs[0].dataId)?.origin ?? tracer.origin;
  // A custom gradient has the name of the function that it was made in, if any.
  const gradientOf = /^\w+?(?=(__op)?$)/.exec(kernelName ?? '')?.[0];
  entry.gradient = (dys) => {
    tracer.origin = { ...origin, replica: tracer.origin.replica, backward: true, gradientOf };
    if (!gradient) throw errorAt(origin, `${kernelName} has no gradient, but the loss depends on it.`);
    // The stock gradients cannot undo a broadcast to an empty shard.
    const empty = tf.getGradient(kernelName) && outputs.every(({ size }) => size === 0);
    return empty
      ? mapValues(
          inputs,
          ({ shape }) =>
            () =>
              tf.zeros(shape),
        )
      : gradient(dys);
  };
}

function interceptEngine(tracer: Tracer, fail: (error: Error) => void): () => void {
  const engine = tf.engine();
  const inner = engine as unknown as Engine;
  // Asking for the backend is what chooses one, so it comes before the name.
  const eager = { backendInstance: engine.backend, backendName: inner.backendName };
  const { runKernel, makeVariable, readSync, read } = engine;
  const { addTapeNode } = inner;
  const holdsVariable = (dataId: object): boolean =>
    Object.values(engine.registeredVariables).some((variable) => variable.dataId === dataId);

  const undoInner = replace(inner, {
    backendName: NAME,
    backendInstance: backend,
    addTapeNode(kernelName, inputs, outputs, ...rest) {
      // Integers and booleans carry no gradient, so the way back ends at them.
      if (!outputs.some(({ dtype }) => dtype === 'float32')) return tf.dispose(rest[1]);
      addTapeNode.call(engine, kernelName, inputs, outputs, ...rest);
      adaptGradient(tracer, engine.state.activeTape.at(-1)!);
    },
  });
  const undoOuter = replace(engine, {
    runKernel<T extends tf.Tensor | tf.Tensor[]>(name: string, inputs: tf.NamedTensorMap, attrs?: tf.NamedAttrMap): T {
      if (!registered.has(name)) registerKernel(name);
      const results = runKernel.call(engine, name, inputs, attrs) as tf.Tensor[];
      return (results.length === 1 && !LISTS.has(name) ? results[0] : results) as T;
    },
    makeVariable(initial, ...rest) {
      checkRoomForVariable(initial.shape);
      const values = tracer.valuesOf(tracer.nodeOf(initial), tracer.initialFeeds);
      if (!values) throw new Error('A variable cannot start from a traced value. Create it in createModel.');
      const undo = replace(inner, eager);
      try {
        const tensor = engine.makeTensor(forTensor(values, initial.dtype), initial.shape, initial.dtype);
        const variable = makeVariable.call(engine, tensor, ...rest);
        tracer.created.push(variable.name);
        return variable;
      } finally {
        undo();
      }
    },
    readSync(dataId) {
      if (holdsVariable(dataId)) throw unreadable('dataSync');
      return readSync.call(engine, dataId);
    },
    read(dataId) {
      if (!holdsVariable(dataId) && !nodeOfData.has(dataId)) return read.call(engine, dataId);
      // The caller is async, where a throw would go unseen.
      fail(credit(unreadable('data'), tracer.here()));
      return new Promise(() => {});
    },
  });
  return () => (undoOuter(), undoInner());
}

function interceptAssign(tracer: Tracer): () => void {
  return replace(tf.Variable.prototype, {
    assign(this: tf.Variable, value: tf.Tensor) {
      if (value.dtype !== this.dtype || !tf.util.arraysEqual(value.shape, this.shape)) {
        throw new Error(`The variable ${this.name} is ${describeSpec(this)}, but is assigned ${describeSpec(value)}.`);
      }
      tracer.assigned.set(this.name, tracer.nodeOf(value));
    },
  });
}

/** A traced tensor holds no memory, so it stays usable after a `tidy` has disposed of it. */
function interceptDispose(): () => void {
  const { dispose } = tf.Tensor.prototype;
  return replace(tf.Tensor.prototype, {
    dispose(this: tf.Tensor) {
      if (nodeOfData.has(this.dataId)) tf.engine().disposeTensor(this);
      else dispose.call(this);
    },
  });
}

function replaceGradients(rules: OpRules): () => void {
  const stock = Object.entries(rules).flatMap(([kernelName, rule]) => {
    if (!rule?.gradient) return [];
    const original = tf.getGradient(kernelName);
    tf.registerGradient({ kernelName, ...rule.gradient });
    return original ?? [];
  });
  return () => stock.forEach(tf.registerGradient);
}

function watchForImpurity(tracer: Tracer): () => void {
  const note = (source: string): void => void (tracer.impurity ??= { source, origin: tracer.here() });
  const watched = <T extends object>(source: string, target: T): T =>
    new Proxy(target, {
      apply: (callee, self, args) => (note(source), Reflect.apply(callee as () => unknown, self, args)),
      construct: (callee, args) => (note(source), Reflect.construct(callee as () => unknown, args)),
    });
  const undos = [
    replace(Math, { random: watched('Math.random', Math.random) }),
    replace(performance, { now: watched('performance.now', performance.now) }),
    replace(Date, { now: watched('Date', Date.now) }),
    replace(globalThis, { Date: watched('Date', Date) }),
  ];
  return () => undos.reverse().forEach((undo) => undo());
}

/** Runs `body` with every TensorFlow.js op recorded instead of computed. Nodes outlive it; tensors do not. */
export function trace<T>(rules: OpRules, body: (tracer: Tracer) => T): T {
  if (active) throw new Error('A trace cannot begin inside another.');
  const tracer = new Tracer(rules, backend);
  let failure: Error | undefined;
  const undos = [
    interceptEngine(tracer, (error) => (failure ??= error)),
    interceptAssign(tracer),
    interceptDispose(),
    replaceGradients(rules),
    watchForImpurity(tracer),
  ];
  active = latest = tracer;
  const layersBefore = internals.layers.length;
  tf.engine().startScope();
  try {
    const result = body(tracer);
    if (failure) throw failure;
    return result;
  } catch (error) {
    throw failure ?? error;
  } finally {
    tf.engine().endScope();
    // A function may make a dropout layer on every call, and a run traces any number of times.
    internals.layers.length = layersBefore;
    active = undefined;
    for (const undo of undos.reverse()) undo();
  }
}
