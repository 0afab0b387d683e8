// The graph that measures the layers. It computes the step once more, stores nothing, and gives little back.
import * as tf from '@tensorflow/tfjs';
import { buildGraph, type Graph } from '../../../graph/graph.ts';
import { mapTensors, tensorsIn } from '../../../graph/nest.ts';
import type { Node, Values } from '../../../graph/node.ts';
import { trace } from '../../../graph/trace.ts';
import type { Tracer } from '../../../graph/tracer.ts';
import { OPS } from '../../../kernels/ops/registry.ts';
import type { LayerFigures } from '../reports.ts';
import { partsOf, unitsOf, type Anatomy, type Part } from './anatomy.ts';
import { figuresOf, type Readings } from './figures.ts';

/** The elements behind a histogram. With 64 to a bin on average, a bin's count is good to about an eighth. */
const SAMPLE_SIZE = 2048;

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

export interface Probe {
  graph: Graph;
  figuresFrom(outputs: Values[]): LayerFigures[];
}

/** One element from each of many equal stretches. Its place in the stretch varies, or a stride could meet one channel only. */
function sampleOf(tensor: tf.Tensor): tf.Tensor {
  if (tensor.size <= SAMPLE_SIZE) return tensor;
  const places = Int32Array.from(
    { length: SAMPLE_SIZE },
    (_, at) => ((at + ((at * GOLDEN_RATIO) % 1)) * tensor.size) / SAMPLE_SIZE,
  );
  return tensor.flatten().gather(tf.tensor1d(places, 'int32'));
}

const squaresOf = (tensors: tf.Tensor[]): tf.Tensor[] => tensors.map((tensor) => tensor.square().sum());

const inOneRow = (tensors: tf.Tensor[]): tf.Tensor => tf.concat(tensors.map((tensor) => tensor.flatten()));

function traceWeights(tracer: Tracer, { weights }: Part): Readings<tf.Tensor>['trained'] {
  const [before, after, gradients] = (['before', 'after', 'gradient'] as const).map((key) =>
    weights.map((weight) => tracer.tensorOf(weight[key])),
  );
  return {
    weightSquares: squaresOf(before),
    changeSquares: squaresOf(after.map((each, index) => each.sub(before[index]))),
    gradientSquares: squaresOf(gradients),
    weights: sampleOf(inOneRow(before)),
    gradients: sampleOf(inOneRow(gradients)),
  };
}

function traceOutputs(tracer: Tracer, { outputs, unitAxis }: Part): Readings<tf.Tensor>['output'] {
  const byUnit = (node: Node): tf.Tensor => {
    const [tensor, units] = [tracer.tensorOf(node), unitsOf(node, unitAxis)];
    const unitsLast = unitAxis === 1 ? tensor.reshape([node.shape[0], units, -1]).transpose([0, 2, 1]) : tensor;
    return unitsLast.reshape([-1, units]);
  };
  const all = tf.concat(outputs.map(byUnit)); // [examples × places, units]
  return { alive: all.notEqual(0).any(0), activations: sampleOf(all) };
}

export function probeOf(anatomy: Anatomy): Probe {
  const parts = partsOf(anatomy);
  return trace(OPS, (tracer) => {
    const readings = parts.map((part) => ({
      name: part.name,
      trained: part.weights.length > 0 ? traceWeights(tracer, part) : undefined,
      output: part.outputs.length > 0 ? traceOutputs(tracer, part) : undefined,
    }));
    return {
      graph: buildGraph(tensorsIn(readings).map((tensor) => tracer.nodeOf(tensor))),
      figuresFrom: (outputs) =>
        (mapTensors(readings, (_, index) => outputs[index]) as unknown as Readings<Values>[]).map(figuresOf),
    };
  });
}
