import { datasetOf, type AttachedData } from './attached.ts';
import { download } from './site.ts';

/** A table of 344 Antarctic penguins, whose label is the species. A fifth of it is held out. */
export async function penguins(): Promise<AttachedData> {
  const [{ readData }, file] = await Promise.all([import('../ingest/read.ts'), download('penguins', 'penguins.csv')]);
  return datasetOf(await readData([file], { options: { label: 'species' }, progress() {} }));
}
