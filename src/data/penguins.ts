import { datasetOf, type AttachedData } from './attached.ts';
import { download } from './site.ts';

/** A table of 344 Antarctic penguins, whose label is the species. A fifth of it is held out. */
export async function penguins(): Promise<AttachedData> {
  const fetching = download('the penguins', 'penguins', ['penguins.csv']);
  const [{ readData }, files] = await Promise.all([import('../ingest/read.ts'), fetching]);
  return datasetOf(await readData(files, { options: { label: 'species' }, progress() {} }));
}
