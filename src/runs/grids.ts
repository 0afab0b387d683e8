// Grids of predictions in the database. They show the same pictures again and again, so each is kept once.
import type { Picture } from '../worker/protocol.ts';
import { keysUnder, type Reading, type Writing } from './database.ts';
import type { Grid, StoredGrid } from './format.ts';
import { spreadSteps } from './retention.ts';

/** Thinning reads every grid, so it makes room for many at a time. */
export const MOST_GRIDS = 128;
export const THINNED_GRIDS = 96;

/** Names a picture by its content, since an example's index may mean another picture after a resume. */
function nameOf({ width, height, rgba }: Picture): string {
  // Two sums in the manner of FNV-1a, with different multipliers.
  let [first, second] = [0x811c9dc5, 0x811c9dc5];
  for (let at = 0; at < rgba.length; at++) {
    first = Math.imul(first ^ rgba[at], 0x01000193);
    second = Math.imul(second ^ (second >>> 15) ^ rgba[at], 0x9e3779b1);
  }
  return [width, height, first >>> 0, second >>> 0].join('-');
}

async function putPicture(transaction: Writing, run: string, picture: Picture): Promise<string> {
  const pictures = transaction.objectStore('pictures');
  const name = nameOf(picture);
  if (!(await pictures.getKey([run, name])))
    await pictures.put({ ...picture, rgba: picture.rgba.slice() }, [run, name]);
  return name;
}

export async function deleteUnusedPictures(transaction: Writing, run: string): Promise<void> {
  const grids = await transaction.objectStore('grids').getAll(keysUnder(run));
  const used = new Set(grids.flatMap(({ items }) => items.flatMap((item) => [item.picture, item.predictedPicture])));
  const pictures = transaction.objectStore('pictures');
  const unused = (await pictures.getAllKeys(keysUnder(run))).filter(([, name]) => !used.has(name));
  await Promise.all(unused.map((key) => pictures.delete(key)));
}

export const gridSteps = async (transaction: Reading, run: string): Promise<number[]> =>
  (await transaction.objectStore('grids').getAllKeys(keysUnder(run))).map(([, step]) => step);

/** Saves a grid in the place of any at its step, and thins the run's grids if there are too many. */
export async function putGrid(transaction: Writing, run: string, grid: Grid): Promise<void> {
  const items = grid.items.map(async ({ image, predictedImage, ...item }): Promise<StoredGrid['items'][number]> => ({
    ...item,
    ...(image && { picture: await putPicture(transaction, run, image) }),
    ...(predictedImage && { predictedPicture: await putPicture(transaction, run, predictedImage) }),
  }));
  const stored = { ...grid, items: await Promise.all(items) };
  const store = transaction.objectStore('grids');
  const replaces = await store.getKey([run, grid.step]);
  await store.put(stored, [run, grid.step]);

  const steps = await gridSteps(transaction, run);
  const kept = new Set(steps.length > MOST_GRIDS ? spreadSteps(steps, THINNED_GRIDS) : steps);
  await Promise.all(steps.filter((step) => !kept.has(step)).map((step) => store.delete([run, step])));
  if (replaces || kept.size < steps.length) await deleteUnusedPictures(transaction, run);
}

/** Of the grids up to `step`, since thinning may have taken the one at it. */
export async function getNewestGrid(transaction: Reading, run: string, step = Infinity): Promise<Grid | undefined> {
  const cursor = await transaction.objectStore('grids').openCursor(IDBKeyRange.bound([run], [run, step]), 'prev');
  if (!cursor) return undefined;
  const grid = cursor.value;
  const pictures = transaction.objectStore('pictures');
  const items = grid.items.map(async ({ picture, predictedPicture, ...item }) => ({
    ...item,
    ...(picture && { image: await pictures.get([run, picture]) }),
    ...(predictedPicture && { predictedImage: await pictures.get([run, predictedPicture]) }),
  }));
  return { ...grid, items: await Promise.all(items) };
}
