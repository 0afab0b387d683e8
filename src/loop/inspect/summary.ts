// The layers of a model, from one trace of its forward pass. Nothing is computed.
import * as tf from '@tensorflow/tfjs';
import { shardsOf } from '../../distribute/shards.ts';
import { buildGraph } from '../../graph/graph.ts';
import { tensorsIn } from '../../graph/nest.ts';
import type { LayerCall } from '../../graph/tracer.ts';
import { productFlopsOf } from '../../kernels/account.ts';
import { firstBatch } from '../batches.ts';
import { partOf } from '../defaults.ts';
import { trainableVariables } from '../model.ts';
import type { LineOf } from '../profile/describe.ts';
import type { Run } from '../run.ts';
import { modelVariables } from '../slots.ts';
import { traceHooks } from '../tracing/forward.ts';
import { tracePrediction } from '../tracing/validation.ts';
import type { LayerSummary, ModelSummary } from './reports.ts';

const sizeOfAll = (variables: tf.Variable[]): number => tf.util.sum(variables.map(({ size }) => size));

export async function summariseModel({ setup, control }: Run, lineOf: LineOf): Promise<ModelSummary> {
  const batch = await firstBatch(setup, control);
  const { calls, graph } = traceHooks(setup, (tracer) => {
    const { results } = tracePrediction(tracer, setup, batch);
    return { calls: tracer.layerCalls, graph: buildGraph(tensorsIn(results).map((tensor) => tracer.nodeOf(tensor))) };
  });
  const flops = new Map<string | undefined, number>();
  for (const [node, own] of productFlopsOf(graph)) {
    const layer = node?.origin?.layer;
    flops.set(layer, (flops.get(layer) ?? 0) + own / batch.examples);
  }

  const [shard] = shardsOf(batch.examples, setup.strategy.replicas);
  const trainable = new Set(trainableVariables(setup.model));
  const unclaimed = new Set(modelVariables());
  function claim(variables: tf.Variable[]): Pick<LayerSummary, 'parameters' | 'frozen'> {
    const own = variables.filter((variable) => unclaimed.delete(variable));
    return { parameters: sizeOfAll(own), frozen: sizeOfAll(own.filter((variable) => !trainable.has(variable))) };
  }

  const byName = new Map<string, LayerCall[]>();
  for (const call of calls) {
    if (call.replica || call.layer instanceof tf.LayersModel) continue;
    byName.set(call.layer.name, [...(byName.get(call.layer.name) ?? []), call]);
  }
  const layers = [...byName].map(([name, own]): LayerSummary => {
    const [{ layer, output }] = own;
    const { site } = layer as { site?: Error };
    const taken = flops.get(name) ?? 0;
    flops.delete(name);
    return {
      name,
      kind: layer.getClassName() || 'Layer',
      shape: output.shape.map((length, axis) => (axis === 0 && length === shard.size ? null : length)),
      calls: own.length,
      ...claim(own.flatMap((call) => call.layer.weights.map((weight) => weight.read() as tf.Variable))),
      flops: taken,
      line: lineOf({ hook: 'createModel', site }),
    };
  });
  const loose = [...unclaimed].map((variable): LayerSummary => ({
    name: variable.name,
    kind: 'Variable',
    shape: variable.shape,
    calls: 1,
    ...claim([variable]),
    flops: 0,
  }));
  return {
    inputs: tensorsIn(partOf(batch.like, 'inputs')).map(({ shape }) => [null, ...shape.slice(1)]),
    layers: [...layers, ...loose],
    otherFlops: tf.util.sum([...flops.values()]),
  };
}
