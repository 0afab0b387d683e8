// A checkpoint's weights, as safetensors or as a TensorFlow.js model.
import {
  BEFORE_END_PREFIX,
  type Checkpoint,
  type ExportedFile,
  type RunRequest,
  type SavedTensor,
} from '../../worker/protocol.ts';
import { countValues } from '../file/limits.ts';
import { encodeSafetensors, fromSaved, type Tensor } from '../file/safetensors.ts';
import { joined } from '../file/zip.ts';
import { attachedFiles } from '../files.ts';
import type { RunRecord } from '../format.ts';
import type { History } from '../history.ts';
import { versionAt } from '../versions.ts';
import { exported, ExportError, type Exporter } from './exporter.ts';

const NO_WEIGHTS = ['optimizer/', 'slots/', BEFORE_END_PREFIX];

const weightsIn = ({ tensors }: Checkpoint): SavedTensor[] =>
  tensors.filter(({ name }) => !NO_WEIGHTS.some((prefix) => name.startsWith(prefix)));

/** A checkpoint of an earlier release does not list what it omits, but has fewer values than the model. */
function lacksWeights(record: RunRecord, checkpoint: Checkpoint): boolean {
  if (checkpoint.omitted?.length) return true;
  const sameModel = versionAt(record, checkpoint.step).source === record.source;
  return sameModel && countValues({ tensors: weightsIn(checkpoint) }) < (record.parameters ?? 0);
}

const LEFT_OUT = "createCkpt left some of the model's variables out of the checkpoint.";

/** Runs the hooks of a checkpoint's step with its weights, for some other end than training. */
export function requestAt({ record, contents }: History, checkpoint: Checkpoint): RunRequest {
  const { source, overrides, settings } = versionAt(record, checkpoint.step);
  return {
    ...attachedFiles(record.attachments, contents),
    source,
    overrides: checkpoint.settings ?? settings ?? overrides,
    resumeFrom: { ...checkpoint, tensors: weightsIn(checkpoint) },
    predictions: false,
    checkpoints: false,
  };
}

export async function modelFiles(
  history: History,
  checkpoint: Checkpoint,
  exporter: Exporter,
): Promise<ExportedFile[]> {
  const { files } = await exported(exporter, { ...requestAt(history, checkpoint), exportModel: true });
  if (lacksWeights(history.record, checkpoint))
    exporter.warn(`${LEFT_OUT} They are exported as createModel makes them, as a resume would have them.`);
  return files;
}

function tensorsOfModel([json, weights]: ExportedFile[]): Tensor[] {
  const { weightsManifest } = JSON.parse(new TextDecoder().decode(json.bytes)) as {
    weightsManifest: [{ weights: Omit<SavedTensor, 'values'>[] }];
  };
  let end = 0;
  return weightsManifest[0].weights.map(({ name, shape, dtype }) => {
    const length = countValues({ tensors: [{ shape }] }) * (dtype === 'bool' ? 1 : 4);
    const values = weights.bytes.subarray(end, (end += length));
    if (dtype === 'bool') return { name, shape, dtype: 'BOOL', values };
    const { buffer } = values.slice();
    return fromSaved({ name, shape, dtype, values: new (dtype === 'int32' ? Int32Array : Float32Array)(buffer) });
  });
}

export async function safetensorsFile(
  history: History,
  checkpoint: Checkpoint,
  exporter: Exporter,
): Promise<ExportedFile> {
  const tensors = weightsIn(checkpoint).map(fromSaved);
  if (lacksWeights(history.record, checkpoint)) {
    try {
      const made = tensorsOfModel(await modelFiles(history, checkpoint, exporter));
      tensors.push(...made.filter(({ name }) => !tensors.some((saved) => saved.name === name)));
    } catch (error) {
      if (!(error instanceof ExportError)) throw error;
      const names = checkpoint.omitted?.join(', ') ?? 'them';
      exporter.warn(`${LEFT_OUT} The hooks could not supply those, so the export lacks ${names}. ${error.message}`);
    }
  }
  const metadata = { format: 'tf', step: String(checkpoint.step) };
  return { name: 'model.safetensors', bytes: joined(encodeSafetensors(tensors, metadata)) };
}
