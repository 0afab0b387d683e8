// Tells what kind of data the user's files are, and hands them to the reader of that kind, which loads only then.
import { whyNotRead, type Format } from './formats.ts';
import { areExamples, listFiles, type ListedFile, type Listing } from './listing.ts';
import { baseName, leftOut, listed, splitNamed } from './names.ts';
import { checkOptions } from './options.ts';
import type { NewInputs, Prepared, Preprocessing } from './prepared.ts';
import { BadData, type Reading, type SourceFile } from './source.ts';

const NOTES = /^(readme|licen[cs]e|copying|citation|notice|changelog)\b/i;

/** The files that hold the data, which are all of one format. The others are warned of. */
function chooseFiles({ name, files, warnings }: Listing, wantsImages: boolean): Listing {
  const isNote = ({ path }: SourceFile): boolean => NOTES.test(baseName(path));
  const of = (format: Format): ListedFile[] => files.filter((file) => file.format === format);
  const [images, arrays, tables] = [of('image'), of('array'), of('table')];
  const texts = of('unknown').filter((file) => !isNote(file));
  const imagesFirst = wantsImages ? arrays.length === 0 : areExamples(images);
  const candidates: [ListedFile[], string][] = [
    [imagesFirst && images.length > arrays.length + tables.length ? images : [], 'the images'],
    [arrays, 'the arrays'],
    [tables, 'the table'],
    [texts, 'the text'],
    [images, 'the images'],
    [of('other'), 'the data'],
    [files, 'the data'],
  ];
  const [chosen, noun] = candidates.find(([some]) => some.length > 0)!;
  const kept = new Set(chosen);
  const strays = files.filter((file) => !kept.has(file)).map(({ path }) => path);
  return { name, files: chosen, warnings: [...warnings, ...leftOut(strays, `no part of ${noun}`)] };
}

/** A table or a text is one file. Of several, it is the one that is named for training. */
async function oneFile({ name, files, warnings }: Listing): Promise<ListedFile> {
  const named = files.length === 1 ? files : files.filter(({ path }) => splitNamed(baseName(path)) === 'train');
  const paths = files.map(({ path }) => path);
  if (named.length !== 1)
    throw new BadData(name, `A table or a text is one file, and this has ${listed(paths)}. Choose one of them.`);
  const [file] = named;
  if (file.size === 0) throw new BadData(file.path, 'The file is empty.');
  if (file.format === 'other') throw new BadData(file.path, whyNotRead(file.path, await file.read())!);
  const others = paths.filter((path) => path !== file.path);
  warnings.push(...leftOut(others, `only ${file.path} is read`));
  return file;
}

async function readChosen(listing: Listing, reading: Reading): Promise<Prepared> {
  const { format } = listing.files[0];
  if (format === 'image') return (await import('./images/read-images.ts')).readImages(listing, reading);
  if (format === 'array') return (await import('./arrays/read-arrays.ts')).readArrays(listing, reading);
  let file: SourceFile = await oneFile(listing);
  if (format === 'unknown') {
    const bytes = await file.read();
    file = { ...file, read: async () => bytes };
    const { isTable } = await import('./text/is-table.ts');
    if (!isTable(bytes, reading.options)) return (await import('./text/read-text.ts')).readText(file, reading);
  }
  return (await import('./table/read-table.ts')).readTable(file, reading);
}

async function open(files: SourceFile[], reading: Reading, wantsImages = false): Promise<Listing> {
  checkOptions(files.length === 1 ? files[0].path : 'The files', reading.options);
  return chooseFiles(await listFiles(files, reading), wantsImages);
}

export async function readData(files: SourceFile[], reading: Reading): Promise<Prepared> {
  const listing = await open(files, reading);
  const prepared = await readChosen(listing, reading);
  return { ...prepared, warnings: [...listing.warnings, ...prepared.warnings] };
}

async function readNewChosen(listing: Listing, preprocessing: Preprocessing, reading: Reading): Promise<NewInputs> {
  const { kind } = preprocessing;
  const { format } = listing.files[0];
  if (kind === 'text')
    throw new BadData(listing.name, 'The model continues a text, so it has no predictions for the rows of a file.');
  if (kind === 'images' && format === 'image')
    return (await import('./images/read-images.ts')).readNewImages(listing, preprocessing, reading);
  if ((kind === 'images' || kind === 'arrays') && format === 'array')
    return (await import('./arrays/read-arrays.ts')).readNewArrays(listing, preprocessing);
  if (kind === 'table' && format !== 'image' && format !== 'array')
    return (await import('./table/read-table.ts')).readNewRows(await oneFile(listing), preprocessing, reading);
  const needed = { table: 'a table', images: 'images', arrays: 'an npy, npz or IDX array' }[kind];
  throw new BadData(listing.name, `The model was trained on ${needed}, and needs the same to predict.`);
}

export async function readNewInputs(
  files: SourceFile[],
  preprocessing: Preprocessing,
  reading: Reading,
): Promise<NewInputs> {
  const listing = await open(files, reading, preprocessing.kind === 'images');
  const inputs = await readNewChosen(listing, preprocessing, reading);
  return { ...inputs, warnings: [...listing.warnings, ...inputs.warnings] };
}
