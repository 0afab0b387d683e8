// A run as the bytes of a run file.
import { referencesIn } from '../files.ts';
import type { RunRecord } from '../format.ts';
import type { DatedCheckpoint, WholeRun } from '../whole.ts';
import { BadFile } from './bad-file.ts';
import { METRICS, metricTensors, SERIES, seriesTensors } from './curves.ts';
import { encodeJson, encodeText } from './json.ts';
import { fittingCheckpoints, MOST_TEXT_BYTES, MOST_UNPACKED_BYTES } from './limits.ts';
import { Album, PICTURES } from './pictures.ts';
import { encodeSafetensors, fromSaved, type Tensor } from './safetensors.ts';
import { FORMAT, VERSION, type NotInManifest } from './schema.ts';
import { lengthOf, packZip, type Bytes, type Part } from './zip.ts';

function textPart(name: string, bytes: Bytes): Part {
  if (bytes.length > MOST_TEXT_BYTES)
    throw new BadFile(`The run's ${name} would pass the ${MOST_TEXT_BYTES / 2 ** 20} MiB that a run file allows it.`);
  return { name, pieces: [bytes], compress: true };
}

const jsonPart = (name: string, value: unknown, indent?: number): Part => textPart(name, encodeJson(value, indent));
const tensorPart = (name: string, tensors: Tensor[]): Part => ({ name, pieces: encodeSafetensors(tensors) });
const bytesIn = (parts: Part[]): number => lengthOf(parts.flatMap(({ pieces }) => pieces));

function recordParts(record: RunRecord): Part[] {
  const omitted: Record<NotInManifest, undefined> = { source: undefined, untrusted: undefined, hasSeries: undefined };
  const edits = record.edits?.map((edit) => ({ ...edit, before: { ...edit.before, source: undefined } }));
  return [
    jsonPart('run.json', { format: FORMAT, version: VERSION, run: { ...record, ...omitted, edits } }, 2),
    textPart('hooks.ts', encodeText(record.source)),
    ...(record.edits ?? []).map(({ before }, at) => textPart(`edits/${at + 1}.ts`, encodeText(before.source))),
  ];
}

function picturedParts({ grids, history: { replicaSamples, replicaLayout, diagnoses } }: WholeRun): Part[] {
  const album = new Album();
  const named = grids.map((grid) => ({
    ...grid,
    items: grid.items.map(({ image, predictedImage, ...item }) => ({
      ...item,
      picture: image && album.nameOf(image),
      predictedPicture: predictedImage && album.nameOf(predictedImage),
    })),
  }));
  const layout = replicaLayout && {
    ...replicaLayout,
    shards: replicaLayout.shards.map((shard) => ({
      ...shard,
      pictures: shard.pictures.map((each) => album.nameOf(each)),
    })),
  };
  const diagnosed = diagnoses.map((diagnosis) => ({
    ...diagnosis,
    views: diagnosis.views.map(({ image, ...view }) => ({ ...view, picture: image && album.nameOf(image) })),
  }));
  return [
    jsonPart('grids.json', named),
    jsonPart('diagnoses.json', diagnosed),
    jsonPart('replicas.json', { samples: replicaSamples, layout }),
    tensorPart(PICTURES, album.tensors),
  ];
}

function attachedParts({ history: { record, contents } }: WholeRun): Part[] {
  const names = new Map(referencesIn(record.attachments).map(({ sha256, name }) => [sha256, name]));
  return [...names].map(([sha256, name]) => {
    const bytes = contents?.get(sha256);
    if (!bytes) throw new BadFile(`The attached file ${name} is missing.`);
    return { name: `files/${sha256}`, pieces: [bytes], unchanging: true };
  });
}

const checkpointParts = ({ tensors, ...checkpoint }: DatedCheckpoint): Part[] => [
  jsonPart(`checkpoints/${checkpoint.step}.json`, checkpoint, 2),
  tensorPart(`checkpoints/${checkpoint.step}.safetensors`, tensors.map(fromSaved)),
];

/** The run may go on while the pieces are written out. `checkpoints` are those that the file had room for. */
export function writeRunFile(run: WholeRun): { pieces: Bytes[]; checkpoints: DatedCheckpoint[] } {
  const { record, metrics, logged, validations } = run.history;
  const parts = [
    ...recordParts(record),
    tensorPart(METRICS, metricTensors(metrics)),
    tensorPart(SERIES, seriesTensors(logged)),
    jsonPart('validations.json', validations),
    jsonPart('logs.json', run.logs),
    jsonPart('plots.json', [...logged.plots.values()]),
    jsonPart('console.json', run.history.console),
    jsonPart('layers.json', run.history.layerSamples),
    ...picturedParts(run),
    ...attachedParts(run),
  ];
  const partsOf = new Map(run.checkpoints.map((each) => [each, checkpointParts(each)]));
  const room = MOST_UNPACKED_BYTES - bytesIn(parts);
  const checkpoints = fittingCheckpoints(run.checkpoints, record.pinned, room, (each) => bytesIn(partsOf.get(each)!));
  const saved = checkpoints.flatMap((each) => partsOf.get(each)!);
  if (bytesIn(saved) > room) {
    throw new BadFile(
      `A run file holds ${MOST_UNPACKED_BYTES / 2 ** 30} GiB at most, and this run is larger even with only its ` +
        'newest, labelled and pinned checkpoints.',
    );
  }
  return { pieces: packZip([...parts, ...saved]), checkpoints };
}
