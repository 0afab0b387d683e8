// A run as a PyTorch project. The worker writes the code and the data, and this adds what only the stored run has.
import type { Checkpoint, ExportedFile } from '../../worker/protocol.ts';
import { encodeJson } from '../file/json.ts';
import { encodeSafetensors, fromSaved } from '../file/safetensors.ts';
import { writeRunFile } from '../file/write.ts';
import { joined } from '../file/zip.ts';
import { forkAt, runName } from '../history.ts';
import { MOST_NAMES } from '../logged.ts';
import { upToStep, type WholeRun } from '../whole.ts';
import { exported, type Exporter } from './exporter.ts';
import { requestAt } from './weights.ts';

/** What the job adds its steps to: a fork at the checkpoint, which the studio then shows beside the original. */
function forkFor({ history, logs, grids }: WholeRun, step: number): WholeRun {
  const { record } = history;
  const fork = forkAt(history, { id: record.id, name: runName(record), step }, record.number);
  fork.record.name = `${runName(record)} in PyTorch`;
  return { history: fork, logs: upToStep(logs, step), grids: upToStep(grids, step), checkpoints: [] };
}

export async function projectFiles(run: WholeRun, checkpoint: Checkpoint, exporter: Exporter): Promise<ExportedFile[]> {
  const request = { ...requestAt(run.history, checkpoint), resumeFrom: checkpoint, exportTorch: true };
  const { files, torch } = await exported(exporter, request);
  const { facts, start, warnings } = torch!;
  warnings.forEach(exporter.warn);
  const { tensors, ...place } = start;
  const fork = forkFor(run, checkpoint.step);
  const { record, logged } = fork.history;
  const charted = [...new Set([...logged.series.keys(), ...facts.metrics.map(([name]) => name)])].slice(0, MOST_NAMES);
  return [
    ...files,
    { name: 'export.json', bytes: encodeJson({ id: record.id, ...facts, checkpoint: place, charted }, 1) },
    { name: 'weights.safetensors', bytes: joined(encodeSafetensors(tensors.map(fromSaved))) },
    { name: 'studio.zip', bytes: joined(writeRunFile(fork).pieces) },
  ];
}
