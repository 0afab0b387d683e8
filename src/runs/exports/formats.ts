// The formats that a run exports to. The menu and `--format` both follow from this table.
import type { AttachedFile, Checkpoint, ExportedFile } from '../../worker/protocol.ts';
import type { WholeRun } from '../whole.ts';
import { ExportError, type Exporter } from './exporter.ts';

type Format = { label: string } & (
  | { of: 'weights'; make(run: WholeRun, checkpoint: Checkpoint, exporter: Exporter): Promise<ExportedFile[]> }
  | { of: 'metrics'; make(run: WholeRun): Promise<ExportedFile[]> }
);

/** Each writer loads when it is first needed. */
export const EXPORT_FORMATS = {
  safetensors: {
    label: 'Weights as safetensors',
    of: 'weights',
    make: async ({ history }, ...rest) => [await (await import('./weights.ts')).safetensorsFile(history, ...rest)],
  },
  tfjs: {
    label: 'TensorFlow.js model',
    of: 'weights',
    make: async ({ history }, ...rest) => (await import('./weights.ts')).modelFiles(history, ...rest),
  },
  torch: {
    label: 'PyTorch project',
    of: 'weights',
    make: async (...all) => (await import('./torch.ts')).projectFiles(...all),
  },
  csv: { label: 'Metrics as CSV', of: 'metrics', make: async (run) => (await import('./csv.ts')).csvFiles(run) },
  tensorboard: {
    label: 'TensorBoard events',
    of: 'metrics',
    make: async ({ history }) => [(await import('./tensorboard.ts')).eventFile(history)],
  },
} satisfies Record<string, Format>;

export type ExportFormat = keyof typeof EXPORT_FORMATS;

const NO_WEIGHTS = 'The run has no checkpoint, and so no weights.';

export async function exportRun(
  run: WholeRun,
  name: ExportFormat,
  exporter: Exporter,
  checkpoint = run.checkpoints.at(-1),
): Promise<ExportedFile[]> {
  const format: Format = EXPORT_FORMATS[name];
  if (format.of === 'metrics') return format.make(run);
  if (!checkpoint) throw new ExportError(NO_WEIGHTS);
  const files = await format.make(run, checkpoint, exporter);
  const { fitted } = run.history.record;
  if (!fitted) return files;
  const bytes = new TextEncoder().encode(`${JSON.stringify(fitted, null, 2)}\n`);
  return [...files, { name: 'preprocessing.json', bytes }];
}

/** What the model makes of new files, as predictions.csv. A file's `name` is its path. */
export async function exportPredictions(
  run: WholeRun,
  files: AttachedFile[],
  exporter: Exporter,
  checkpoint = run.checkpoints.at(-1),
): Promise<ExportedFile> {
  if (!checkpoint) throw new ExportError(NO_WEIGHTS);
  return (await import('./predictions.ts')).predictionsFile(run.history, checkpoint, files, exporter);
}
