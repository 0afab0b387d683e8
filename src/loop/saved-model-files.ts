// Finds a saved model's files among those that the user offers, and reads them once their sizes are right.
import {
  BadModel,
  bytesOf,
  MOST_JSON_MIB,
  namesTopology,
  notAModel,
  parseModelJson,
  type AttachedFile,
  type WeightGroup,
} from './saved-model-json.ts';

export interface OfferedFile {
  /** With `/` between its parts. */
  path: string;
  size: number;
  read(): Promise<Uint8Array<ArrayBuffer>>;
}

/** The Python converter cuts its shards at this size unless it is told otherwise. */
const USUAL_SHARD_BYTES = 2 ** 22;

const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
const list = (files: OfferedFile[]): string =>
  files
    .slice(0, 5)
    .map(({ path }) => path)
    .join(', ') + (files.length > 5 ? ` and ${files.length - 5} more` : '');

/** Finds the one model.json, whatever its name, among the files of `place`. */
export async function chooseModelJson(offered: OfferedFile[], place: string): Promise<OfferedFile> {
  const jsons = offered.filter(({ path }) => /^[^.].*\.json$/i.test(baseName(path)));
  if (jsons.length === 1) return jsons[0];
  const models: OfferedFile[] = [];
  for (const file of jsons) {
    if (file.size <= MOST_JSON_MIB * 2 ** 20 && namesTopology(await file.read())) models.push(file);
  }
  if (models.length > 1) throw new BadModel(place, `There are several models: ${list(models)}. Choose one.`);
  const chosen = models[0] ?? jsons.find(({ path }) => baseName(path) === 'model.json');
  if (chosen) return chosen;
  if (offered.length === 1) return offered[0];
  throw new BadModel(place, 'There is no model.json. A saved model is a model.json with its .bin files.');
}

/** Where a shard may lie, the likeliest first. None is outside the folder of the model.json. */
function placesOf(shard: string, json: string, alone: boolean): string[] {
  const parts = shard.split(/[\\/]/).filter((part) => part !== '' && part !== '.');
  const name = parts.at(-1) ?? '';
  // A second download is `model (1).json` and `model.weights (1).bin`, beside the first one's weights.
  const [, stem, copy = ''] = /^(.*?)( ?\(\d+\))?(?:\.json)?$/is.exec(baseName(json))!;
  const places = [
    ...(copy ? [name.replace(/(\.bin)?$/, `${copy}$1`)] : []),
    ...(parts.includes('..') ? [] : [parts.join('/')]),
    name,
    // Both files of a download may have been renamed.
    ...(alone ? [`${stem}.weights${copy}.bin`, `${stem}.bin`] : []),
  ];
  return [...new Set(places)].map((place) => json.slice(0, json.lastIndexOf('/') + 1) + place);
}

function checkSizes({ weights }: WeightGroup, shards: OfferedFile[], json: string): void {
  const needed = weights.reduce((sum, weight) => sum + bytesOf(weight), 0);
  const excess = shards.reduce((sum, { size }) => sum + size, 0) - needed;
  if (excess === 0) return;
  // All shards but the last have one size, so the one to blame is that which would restore this.
  const evenWithout = (blamed: OfferedFile): boolean => {
    const sizes = shards.map((shard) => shard.size - (shard === blamed ? excess : 0));
    return sizes.every((size, at) => (at < sizes.length - 1 ? size === sizes[0] : size > 0 && size <= sizes[0]));
  };
  const suspects = shards.filter(evenWithout);
  const blamed = suspects.length > 1 && shards[0].size === USUAL_SHARD_BYTES ? suspects.slice(1) : suspects;
  const amount = `${Math.abs(excess).toLocaleString('en')} of the ${needed.toLocaleString('en')} bytes`;
  throw new BadModel(
    list(blamed.length > 0 ? blamed : shards) || json,
    excess < 0
      ? `The weights are cut short: ${amount} that ${json} describes are missing.`
      : `The weights are longer than ${json} describes, by ${excess.toLocaleString('en')} bytes. They may be another model's.`,
  );
}

/** Gives the model.json, and then its shards in the order of its manifest. */
export async function readSavedModel(
  json: OfferedFile,
  fileAt: (path: string) => Promise<OfferedFile | undefined>,
): Promise<AttachedFile[]> {
  if (json.size > MOST_JSON_MIB * 2 ** 20) {
    if (!/\.json$/i.test(json.path)) throw notAModel(json.path, 'it is not JSON');
    throw new BadModel(json.path, `A model.json may have ${MOST_JSON_MIB} MiB at most, and this is larger.`);
  }
  const bytes = await json.read();
  const { weightsManifest } = parseModelJson({ name: json.path, bytes });
  const alone = weightsManifest.flatMap(({ paths }) => paths).length === 1;

  async function find(shard: string): Promise<OfferedFile> {
    for (const place of placesOf(shard, json.path, alone)) {
      const file = await fileAt(place);
      if (file) return file;
    }
    const name = shard.replace(/^\.\//, '');
    throw new BadModel(json.path, `Its weights file ${name} is missing. The model needs it beside this file.`);
  }

  const shards: OfferedFile[] = [];
  for (const group of weightsManifest) {
    const start = shards.length;
    for (const path of group.paths) shards.push(await find(path));
    checkSizes(group, shards.slice(start), json.path);
  }
  const files = [{ name: baseName(json.path), bytes }];
  for (const shard of shards) files.push({ name: baseName(shard.path), bytes: await shard.read() });
  return files;
}
