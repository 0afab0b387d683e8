// A run from a run file. All of it is checked before any of it is given out.
import { z } from 'zod';
import { BEFORE_END_PREFIX, sha256, type SavedTensor } from '../../worker/protocol.ts';
import { referencesIn, type Contents } from '../files.ts';
import { ATTACHMENT_KINDS, type Grid, type RunEdit, type RunRecord } from '../format.ts';
import { newRunId, type History } from '../history.ts';
import type { DatedCheckpoint, WholeRun } from '../whole.ts';
import { BadFile, corrupt, quoted } from './bad-file.ts';
import { loggedFrom, METRICS, metricsFrom, SERIES } from './curves.ts';
import { checked, decodeJson, decodeText } from './json.ts';
import { DIAGNOSES, LAYER_SAMPLES } from './numerics-schema.ts';
import { MANIFEST_NAME, Parts } from './parts.ts';
import { openAlbum, PICTURES } from './pictures.ts';
import { toSaved } from './safetensors.ts';
import * as schema from './schema.ts';
import type { ByteSource } from '../../ingest/archive/zip-directory.ts';
import type { Bytes } from './zip.ts';

const newer = (sign: string): BadFile =>
  new BadFile(`The file is from a newer version of Lockstep: ${sign}. Update Lockstep to open it.`);

const byStep = <Each extends { step: number }>(all: Each[]): Each[] => all.sort((a, b) => a.step - b.step);

async function readRecord(parts: Parts): Promise<RunRecord> {
  const manifest = await parts.json(MANIFEST_NAME, z.looseObject({}));
  if (manifest.format !== schema.FORMAT)
    throw new BadFile(`This is no run file: its ${MANIFEST_NAME} does not have the format "${schema.FORMAT}".`);
  const { version } = checked(MANIFEST_NAME, schema.STAMP, manifest);
  if (version > schema.VERSION) throw newer(`it has format version ${version}, and this one reads ${schema.VERSION}`);
  const { edits: changes, ...run } = checked(MANIFEST_NAME, schema.MANIFEST, manifest).run;
  // A run would train otherwise without an attachment, so one of an unknown kind cannot be passed over.
  const unknown = Object.keys(run.attachments ?? {}).find((kind) => !ATTACHMENT_KINDS.some((known) => known === kind));
  if (unknown !== undefined) throw newer(`it has an attachment of the kind "${quoted(unknown)}"`);

  const edits: RunEdit[] = [];
  for (const [at, edit] of (changes ?? []).entries())
    edits.push({ ...edit, before: { ...edit.before, source: await parts.text(`edits/${at + 1}.ts`) } });
  const { id = newRunId(), createdAt = Date.now(), epoch = 0 } = run;
  const source = await parts.text('hooks.ts');
  return { ...run, id, createdAt, epoch, source, ...(changes && { edits }), hasSeries: true };
}

async function readCheckpoints(parts: Parts): Promise<DatedCheckpoint[]> {
  const stems = parts.names.flatMap((name) => /^(checkpoints\/\d+)\.(json|safetensors)$/.exec(name)?.[1] ?? []);
  const checkpoints: DatedCheckpoint[] = [];
  for (const stem of new Set(stems)) {
    const header = await parts.json(`${stem}.json`, schema.CHECKPOINT);
    if (stem !== `checkpoints/${header.step}`) throw corrupt(`${stem}.json`, `is of step ${header.step}`);
    const name = `${stem}.safetensors`;
    const tensors = (await parts.tensors(name)).map((tensor) => toSaved(name, tensor));
    // A resume relies on these coming last, and other writers of safetensors sort by name.
    const late = (tensor: SavedTensor): number => Number(tensor.name.startsWith(BEFORE_END_PREFIX));
    checkpoints.push({ ...header, tensors: tensors.sort((a, b) => late(a) - late(b)) });
  }
  return byStep(checkpoints);
}

async function readContents(parts: Parts, { attachments }: RunRecord): Promise<Contents> {
  const contents = new Map<string, Bytes>();
  for (const file of referencesIn(attachments)) {
    const name = `files/${file.sha256}`;
    const known = contents.get(file.sha256);
    const bytes = known ?? (await parts.bytes(name));
    // Stored runs share files by their hash, so a false one would reach into other runs.
    if (bytes.length !== file.size || (!known && (await sha256(bytes)) !== file.sha256))
      throw corrupt(name, `is not the attached ${quoted(file.name)}`);
    contents.set(file.sha256, bytes);
  }
  if (attachments?.data) {
    const [header] = attachments.data;
    if (!header) throw corrupt(MANIFEST_NAME, 'lists data that has no files');
    const name = `files/${header.sha256}`;
    checked(name, schema.DATA_HEADER, decodeJson(name, decodeText(name, contents.get(header.sha256)!)));
  }
  return contents;
}

async function readPictured(
  parts: Parts,
): Promise<{ grids: Grid[] } & Pick<History, 'replicaSamples' | 'replicaLayout' | 'diagnoses'>> {
  const pictureOf = openAlbum(await parts.tensors(PICTURES, []));
  const grids = (await parts.json('grids.json', schema.GRIDS, [])).map((grid) => ({
    ...grid,
    items: grid.items.map(({ picture, predictedPicture, ...item }) => ({
      ...item,
      ...(picture !== undefined && { image: pictureOf(picture) }),
      ...(predictedPicture !== undefined && { predictedImage: pictureOf(predictedPicture) }),
    })),
  }));
  const { samples, layout } = await parts.json('replicas.json', schema.REPLICAS, {});
  const replicaLayout = layout && {
    ...layout,
    shards: layout.shards.map((shard) => ({ ...shard, pictures: shard.pictures.map(pictureOf) })),
  };
  const diagnoses = (await parts.json('diagnoses.json', DIAGNOSES, [])).map((diagnosis) => ({
    ...diagnosis,
    views: diagnosis.views.map(({ picture, ...view }) => ({
      ...view,
      ...(picture !== undefined && { image: pictureOf(picture) }),
    })),
  }));
  return { grids: byStep(grids), replicaSamples: byStep(samples), replicaLayout, diagnoses: byStep(diagnoses) };
}

/** Throws a `BadFile` that names the cause. */
export async function readRunFile(source: ByteSource): Promise<WholeRun> {
  const parts = await Parts.open(source);
  const record = await readRecord(parts);
  const metrics = metricsFrom(await parts.tensors(METRICS, []));
  const validations = byStep(await parts.json('validations.json', schema.VALIDATIONS, []));
  const lines = await parts.json('console.json', schema.CONSOLE, []);
  const logged = loggedFrom(await parts.tensors(SERIES, []));
  const entries = byStep(await parts.json('logs.json', schema.LOGS, []));
  const logs = parts.has(SERIES) ? entries : entries.flatMap((log) => logged.take(log, metrics) ?? []);
  for (const plot of await parts.json('plots.json', schema.PLOTS, [])) logged.plots.set(plot.name, plot);
  const { grids, ...pictured } = await readPictured(parts);
  const layerSamples = byStep(await parts.json('layers.json', LAYER_SAMPLES, []));
  const contents = await readContents(parts, record);
  const checkpoints = await readCheckpoints(parts);

  const checkpoint = checkpoints.at(-1);
  record.step = Math.max(record.step, metrics.steps, checkpoint?.step ?? 0);
  if (record.step === 0) throw new BadFile('The run in this file has not taken a step.');
  record.epoch ||= metrics.columns.epoch[record.step - 1] ?? checkpoint?.epoch ?? 1;
  record.validation ??= validations.at(-1);
  const history: History = {
    record,
    metrics,
    logged,
    validations,
    console: lines,
    grid: grids.at(-1),
    ...pictured,
    layerSamples,
    savedCheckpoints: [],
    checkpoint,
    contents,
  };
  return { history, logs, grids, checkpoints };
}
