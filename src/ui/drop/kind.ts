// Tells hook files, run files, a saved model and data apart, by what is in them. A zip may be a run or images, and JSON a model or a table.
import { blobSource, listZip } from '../../ingest/archive/zip-directory.ts';
import type { Picked } from './picked.ts';

export type Kind = 'hooks' | 'runs' | 'unpacked run' | 'model' | 'data';

const HEAD_BYTES = 2 ** 16;
/** More files than these are a data set, whatever lies among them. */
const MOST_OPENED = 32;
/** Where the name of a zip's first entry begins. */
const FIRST_NAME = 30;

const MODEL_KEY = /^\s*\{[^]*"(modelTopology"\s*:\s*\{|weightsManifest"\s*:\s*\[|keras_version"\s*:)/;
/** Weights have no mark of their own. Alone, they get the model's message, which says what is missing. */
const WEIGHTS = /(\.weights( ?\(\d+\))?|shard\d+of\d+)\.bin$|\.(h5|keras|pb)$/i;

function holdsRun(paths: string[]): boolean {
  const folders = paths.flatMap((path) => /^(.*\/|)run\.json$/s.exec(path)?.[1] ?? []);
  return (
    folders.length > 0 &&
    paths.some((path) => folders.includes(path.replace(/hooks\.ts$/, '')) && path.endsWith('hooks.ts'))
  );
}

/** Any other source code is a text to train on. */
const HOOK_FILE = { name: /\.[cm]?[jt]s$/i, text: /\bdefineHooks\b|\bcreateDataset\b/ };

async function kindOfFile({ path, blob }: Picked): Promise<Kind> {
  const bytes = await blob.slice(0, HEAD_BYTES).arrayBuffer();
  const head = new TextDecoder('latin1').decode(bytes);
  // The zeros are those of UTF-16.
  const text = head.replace(/^[ï»¿ÿþ]+|\0/g, '');
  if (HOOK_FILE.name.test(path) && HOOK_FILE.text.test(text)) return 'hooks';
  if (!head.startsWith('PK')) return MODEL_KEY.test(text) ? 'model' : 'data';
  const paths = await listZip(blobSource(blob)).then(
    (entries) => entries.map(({ name }) => name),
    () => undefined,
  );
  // A run file that is cut short has lost its list, but begins as ever.
  if (!paths) return head.startsWith('run.json', FIRST_NAME) ? 'runs' : 'data';
  if (holdsRun(paths)) return 'runs';
  const isModel = paths.some((path) => /(^|\/)model\.json$/.test(path)) && paths.some((path) => path.endsWith('.bin'));
  return isModel ? 'model' : 'data';
}

/** Gives the kind, and the files that are of it. */
export async function sortFiles(files: Picked[]): Promise<{ kind: Kind; files: Picked[] }> {
  if (holdsRun(files.map(({ path }) => path))) return { kind: 'unpacked run', files };
  // A large model has many shards, but only its JSON tells.
  const telling = files.length > MOST_OPENED ? files.filter(({ path }) => /\.json$/i.test(path)) : files;
  // A file that cannot be opened is left to the reader of data, which names it.
  const kinds = await Promise.all(telling.slice(0, MOST_OPENED).map((file) => kindOfFile(file).catch(() => 'data')));
  if (files.length === 1 && kinds[0] === 'hooks') return { kind: 'hooks', files };
  if (kinds.includes('runs')) return { kind: 'runs', files: telling.filter((_, at) => kinds[at] === 'runs') };
  const weights = files.length > 0 && files.every(({ path }) => WEIGHTS.test(path));
  return { kind: weights || kinds.includes('model') ? 'model' : 'data', files };
}
