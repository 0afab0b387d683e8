// Spells what newer releases of Keras save in the older way that TensorFlow.js reads.
import type { Json } from './events.ts';
import { isRecord, type WeightSpec } from './saved-model-json.ts';

type Fields = { [key: string]: Json };

const OLDER_CLASSES = new Map([
  ['LecunNormal', 'LeCunNormal'],
  ['LecunUniform', 'LeCunUniform'],
  ['OrthogonalInitializer', 'Orthogonal'],
  ['IdentityInitializer', 'Identity'],
]);

/** The `[layer, node, output]` of each tensor in the arguments of a call. */
function sourcesIn(value: Json): Json[][] {
  if (isRecord(value) && value.class_name === '__keras_tensor__') {
    return [(value.config as Fields).keras_history as Json[]];
  }
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(sourcesIn) : [];
}

/** Keras 3 saves a call's arguments, where Keras 2 lists its inputs. */
function olderModel(config: Fields): Fields {
  const layers = config.layers as (Fields & { inbound_nodes: Fields[] })[];
  if (!layers.some((layer) => layer.inbound_nodes.some(isRecord))) return config;
  const listed = (ends: Json): Json[][] =>
    (typeof (ends as Json[])[0] === 'string' ? [ends] : Object.values(ends!)) as Json[][];
  const inputsOf = ({ args, kwargs }: Fields): Json[][] => sourcesIn([args, (kwargs as Fields)?.initial_state ?? null]);

  // In TensorFlow.js a nested model's node 0 is its own graph, but Keras 3 may count its calls from 0.
  const all = [...layers.flatMap((layer) => layer.inbound_nodes.flatMap(inputsOf)), ...listed(config.output_layers)];
  const nested = new Set(layers.filter((layer) => isModel(layer.config)).map(({ name }) => name));
  const fromZero = new Set(all.filter(([layer, node]) => nested.has(layer) && node === 0).map(([layer]) => layer));
  const renumbered = ([layer, node, output]: Json[]): Json[] => [
    layer,
    Number(node) + Number(fromZero.has(layer)),
    output,
  ];
  return {
    ...config,
    layers: layers.map((layer) => ({
      ...layer,
      inbound_nodes: layer.inbound_nodes.map((node) => inputsOf(node).map((source) => [...renumbered(source), {}])),
    })),
    input_layers: listed(config.input_layers),
    output_layers: listed(config.output_layers).map(renumbered),
  };
}

const isModel = (config: Json): boolean => isRecord(config) && Array.isArray(config.layers);

export function olderTopology(value: Json): Json {
  if (Array.isArray(value)) return value.map(olderTopology);
  if (!isRecord(value)) return value;
  const fields = Object.fromEntries(Object.entries(value).map(([key, each]) => [key, olderTopology(each)]));
  if (isModel(fields) && 'input_layers' in fields) return olderModel(fields);
  const { class_name: kind, config } = fields;
  if (typeof kind !== 'string' || !isRecord(config)) return fields;
  // Everything trains in float32, whatever precision it was trained in.
  if (/^(Float)?DTypePolicy$|^Policy$/.test(kind)) return 'float32';
  if (kind === 'L1' || kind === 'L2') return { class_name: 'L1L2', config: { l1: 0, l2: 0, ...config } };
  if (kind === 'InputLayer' && 'batch_shape' in config) {
    const { batch_shape, ...rest } = config;
    return { ...fields, config: { ...rest, batch_input_shape: batch_shape } };
  }
  if (kind === 'LeakyReLU') return { ...fields, config: { ...config, alpha: config.negative_slope ?? config.alpha } };
  if (config.activation === 'silu') return { ...fields, config: { ...config, activation: 'swish' } };
  return { ...fields, class_name: OLDER_CLASSES.get(kind) ?? kind };
}

/** Every layer and model in a topology, to any depth. */
function partsOf(value: Json): { kind: Json; config: Fields }[] {
  if (typeof value !== 'object' || value === null) return [];
  const own = isRecord(value) && isRecord(value.config) ? [{ kind: value.class_name, config: value.config }] : [];
  return [...own, ...Object.values(value).flatMap(partsOf)];
}

const isKeras3 = (topology: Fields): boolean => parseInt(String(topology.keras_version)) >= 3;

/** Throws for a layer that TensorFlow.js would load without a word, and then compute otherwise than Keras does. */
export function checkMeaning(topology: Fields): void {
  for (const { kind, config } of partsOf(topology)) {
    if (kind === 'ReLU' && (config.negative_slope || config.threshold)) {
      throw new Error(`The layer ${config.name} has a negative_slope or a threshold, which its ReLU ignores.`);
    }
    if (isKeras3(topology) && [config.activation, config.recurrent_activation].includes('hard_sigmoid')) {
      throw new Error(
        `The layer ${config.name} uses the hard_sigmoid of Keras 3, which has another slope than its own.`,
      );
    }
  }
}

/** Keras 3 puts the names of the enclosing models before a weight's, and calls a depthwise kernel `kernel`. */
export function olderWeights(weights: WeightSpec[], topology: Fields): WeightSpec[] {
  if (!isKeras3(topology)) return weights;
  const parts = partsOf(topology);
  const models = new Set(parts.filter(({ config }) => isModel(config)).map(({ config }) => config.name));
  const depthwise = new Set(parts.filter(({ kind }) => kind === 'DepthwiseConv2D').map(({ config }) => config.name));
  return weights.map((weight) => {
    const path = weight.name.split('/');
    while (path.length > 2 && models.has(path[0])) path.shift();
    if (depthwise.has(path[0]) && path[1] === 'kernel') path[1] = 'depthwise_kernel';
    return { ...weight, name: path.join('/') };
  });
}
