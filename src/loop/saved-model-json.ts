// The model.json of a model that TensorFlow.js or its Python converter has saved. It needs no TensorFlow.js, so the
// page and the command line can refuse a bad file before a run starts.
import type { Json } from './events.ts';

export interface AttachedFile {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
}

export interface WeightSpec {
  name: string;
  shape: number[];
  dtype: string;
  quantization?: { dtype: string };
  /** `optimizer` for the slots of the optimizer that it was saved with. */
  group?: string;
}

/** The weights lie one after another in the shards, which may be cut anywhere. */
export interface WeightGroup {
  paths: string[];
  weights: WeightSpec[];
}

export interface ModelJson {
  modelTopology: { [key: string]: Json };
  weightsManifest: WeightGroup[];
  userDefinedMetadata?: { [key: string]: object };
}

/** A fault of the user's files. The message begins with the file's name. */
export class BadModel extends Error {
  constructor(file: string, problem: string) {
    super(`${file}: ${problem}`);
  }
}

export const MOST_JSON_MIB = 32;
/** Counted as float32, which is what quantised weights become. */
const MOST_WEIGHTS_MIB = 512;

const VALUE_BYTES = new Map(Object.entries({ float32: 4, int32: 4, bool: 1, float16: 2, uint16: 2, uint8: 1 }));

const valuesOf = ({ shape }: WeightSpec): number => shape.reduce((size, length) => size * length, 1);

export const bytesOf = (weight: WeightSpec): number =>
  valuesOf(weight) * (VALUE_BYTES.get(weight.quantization?.dtype ?? weight.dtype) ?? NaN);

export const isRecord = (value: unknown): value is { [key: string]: Json } =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** JSON begins with an ASCII character, so UTF-16 shows by a zero byte or by its byte-order mark. */
function textOf(bytes: Uint8Array, fatal = false): string {
  const [first, second] = bytes;
  const encoding = first === 0xfe || first === 0 ? 'utf-16be' : first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
  return new TextDecoder(encoding, { fatal }).decode(bytes);
}

export const namesTopology = (bytes: Uint8Array): boolean => textOf(bytes).includes('"modelTopology"');

export function notAModel(name: string, reason: string): BadModel {
  const remedy = /\.(h5|hdf5|keras|pb)$/i.test(name)
    ? 'Convert it with tensorflowjs_converter --output_format tfjs_layers_model.'
    : /\.(zip|tar|gz|tgz)$/i.test(name)
      ? 'Unpack it first.'
      : 'A saved model is a model.json with its .bin files.';
  return new BadModel(name, `This is no TensorFlow.js model: ${reason}. ${remedy}`);
}

const isWeight = (weight: Partial<WeightSpec> | null): boolean =>
  typeof weight?.name === 'string' &&
  Array.isArray(weight.shape) &&
  weight.shape.every((length) => Number.isSafeInteger(length) && length >= 0);

const isGroup = (group: Partial<WeightGroup> | null): boolean =>
  Array.isArray(group?.paths) &&
  group.paths.every((path) => typeof path === 'string') &&
  Array.isArray(group.weights) &&
  group.weights.every(isWeight);

function checkWeights(name: string, manifest: unknown): void {
  if (manifest == null) throw new BadModel(name, 'It has layers but no weights. Save the model with model.save().');
  if (!Array.isArray(manifest) || !manifest.every(isGroup)) {
    throw new BadModel(name, 'Its weightsManifest is not a list of paths and weights, each with a name and a shape.');
  }
  const weights = (manifest as WeightGroup[]).flatMap((group) => group.weights);
  const odd = weights.find((weight) => Number.isNaN(bytesOf(weight)));
  if (odd) {
    const type = odd.quantization?.dtype ?? odd.dtype;
    throw new BadModel(name, `The weight ${odd.name} has the type ${type}, which a layer cannot hold.`);
  }
  const mib = (4 * weights.reduce((sum, weight) => sum + valuesOf(weight), 0)) / 2 ** 20;
  if (mib > MOST_WEIGHTS_MIB) {
    const size = Math.ceil(mib).toLocaleString('en');
    throw new BadModel(name, `Its weights take ${size} MiB as float32, and the limit is ${MOST_WEIGHTS_MIB} MiB.`);
  }
}

export function parseModelJson({ name, bytes }: AttachedFile): ModelJson {
  let json: unknown;
  try {
    json = JSON.parse(textOf(bytes, true));
  } catch (error) {
    if (!/^\s*\{/.test(textOf(bytes))) throw notAModel(name, bytes.length === 0 ? 'it is empty' : 'it is not JSON');
    if (error instanceof SyntaxError) throw new BadModel(name, `Its JSON is damaged or cut short: ${error.message}`);
    throw new BadModel(name, 'It has bytes that are neither UTF-8 nor UTF-16. Save it as UTF-8.');
  }
  if (!isRecord(json) || !isRecord(json.modelTopology)) throw notAModel(name, 'it has no modelTopology');
  if (json.format === 'graph-model' || 'node' in json.modelTopology) {
    throw new BadModel(
      name,
      'This is a graph model, which can predict but cannot be trained. ' +
        'Convert the Keras model again with --output_format tfjs_layers_model.',
    );
  }
  checkWeights(name, json.weightsManifest);
  return json as unknown as ModelJson;
}
