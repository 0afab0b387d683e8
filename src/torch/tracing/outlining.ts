// Traces hooks for an export. PyTorch takes the gradients, so only those that a hook gives itself are traced.
import * as tf from '@tensorflow/tfjs';
import { nodesInOrder, type Node } from '../../graph/node.ts';
import { errorAt } from '../../graph/origin.ts';
import { recast } from '../../graph/outline.ts';
import { replace } from '../../graph/trace.ts';
import type { Tracer } from '../../graph/tracer.ts';
import type { Setup } from '../../loop/setup.ts';
import { traceHooks } from '../../loop/tracing/forward.ts';
import { registrationOf } from '../../ops/registry.ts';
import './outlines.ts';
import { given } from './sketch.ts';

type TapeEntry = ReturnType<typeof tf.engine>['state']['activeTape'][0];

/** The parts of the engine that its types keep private. */
interface Engine {
  addTapeNode(name: string, inputs: unknown, outputs: tf.Tensor[], ownGradient: unknown, ...rest: unknown[]): void;
  startTape(): void;
  endTape(): void;
}

/** These get a gradient of their own in a trace, and PyTorch has the same. */
const KNOWN_GRADIENTS = ['@collective', 'Conv3DBackpropInputV2'];

function keepGradient(tracer: Tracer, { kernelName, inputs, outputs, gradient }: TapeEntry): void {
  const value = tracer.nodeOf(outputs[0]);
  if (KNOWN_GRADIENTS.includes(value.op) || registrationOf(value.op)) return;
  if (outputs.length > 1)
    throw errorAt(
      tracer.here(),
      `${kernelName} has several outputs and a gradient of its own, which cannot be exported.`,
    );
  const dy = given('dy', value);
  const floats = Object.entries(inputs).filter(([, { dtype }]) => dtype === 'float32');
  const forget = tracer.mark();
  const gradients = tracer.within(tracer.origin, () => {
    const found = gradient!([tracer.tensorOf(dy)]);
    return floats.map(([name]) => tracer.nodeOf(found[name]()));
  });
  forget();

  const following = new Set([dy]);
  for (const node of nodesInOrder(gradients))
    if (Object.values(node.inputs).some((input) => following.has(input))) following.add(node);
  const read = new Set([...gradients, ...[...following].flatMap((node) => Object.values(node.inputs))]);
  const saved = [...read].filter((node) => !following.has(node) && node.op !== 'Const');
  const others = [...floats.map(([, tensor]) => tracer.nodeOf(tensor)), ...saved];
  const all: Record<string, Node> = { value, ...Object.fromEntries(others.entries()) };
  recast(tracer, outputs[0], { op: '@withGradient', inputs: all, attrs: { dy, gradients } });
}

function keepingGradients<T>(tracer: Tracer, body: () => T): T {
  const { state } = tf.engine();
  const engine = tf.engine() as unknown as Engine;
  const { addTapeNode } = engine;
  const undo = replace(engine, {
    addTapeNode(name, inputs, outputs, ownGradient, ...rest) {
      const { length } = state.activeTape;
      addTapeNode.call(engine, name, inputs, outputs, ownGradient, ...rest);
      if (!ownGradient || state.activeTape.length === length) return;
      // It turns the tape off.
      state.kernelDepth++;
      try {
        keepGradient(tracer, state.activeTape[length]);
      } finally {
        state.kernelDepth--;
      }
    },
  });
  engine.startTape();
  try {
    return body();
  } finally {
    engine.endTape();
    for (const { saved } of state.activeTape.splice(0)) tf.dispose(saved);
    undo();
  }
}

/** Finding each op's line takes a third of a trace's time, and most of its memory. */
export type Tracing = Setup & { withLines: boolean };

export function outlineHooks<T>(setup: Tracing, body: (tracer: Tracer) => T): T {
  return traceHooks(setup, (tracer) => {
    Object.assign(tracer, { outlining: true, withSites: setup.withLines });
    const result = keepingGradients(tracer, () => body(tracer));
    if (!tracer.impurity) return result;
    throw errorAt(
      tracer.impurity.origin,
      `This calls ${tracer.impurity.source}, which PyTorch cannot do for it. Use tf.random* or the step tensor.`,
    );
  });
}

/** The ops that `body` calls, and what it assigns. */
export function recorded<T>(tracer: Tracer, body: () => T): { result: T; calls: Node[]; assigned: [string, Node][] } {
  const [{ length }, before] = [tracer.log, new Map(tracer.assigned)];
  const result = body();
  const assigned = [...tracer.assigned].filter(([name, node]) => before.get(name) !== node);
  return { result, calls: tracer.log.slice(length).map(({ node }) => node), assigned };
}
