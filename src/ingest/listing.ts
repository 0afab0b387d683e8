// Opens the archives among the user's files, and tells the format of each file.
import { formatOf, isNamedAsImage, type Format } from './formats.ts';
import { checkLimit, MOST } from './limits.ts';
import { baseName, byCodeUnit, counted, endingOf, sharedDepth } from './names.ts';
import { BadData, type Bytes, type Reading, type SourceFile } from './source.ts';

export interface ListedFile extends SourceFile {
  format: Format;
}

export interface Listing {
  /** Of the file or the folder. */
  name: string;
  /** By path. That of a file in a zip begins with the zip's. */
  files: ListedFile[];
  warnings: string[];
}

/** Archives in archives. */
const MOST_DEPTH = 4;
/** What operating systems and editors leave behind. */
const LITTER = /(^|\/)(__MACOSX\/|\.[^./]|(Thumbs\.db|ehthumbs\.db|desktop\.ini|Icon\r)$|~\$)/i;
const MOST_ILLUSTRATIONS = 20;
const SPREADSHEET = /\/(xl\/workbook\.xml|META-INF\/manifest\.xml)$/;

export const sizeOfAll = (files: SourceFile[]): number => files.reduce((sum, { size }) => sum + size, 0);

/** A few images in one folder may be plots of the data beside them. */
export const areExamples = (images: SourceFile[]): boolean =>
  images.length > MOST_ILLUSTRATIONS || new Set(images.map(({ path }) => path.replace(/[^/]*$/, ''))).size > 1;

/** A hidden folder above all of the files was chosen on purpose. */
function withoutLitter(files: SourceFile[]): SourceFile[] {
  const paths = files.map(({ path }) => path.split('/'));
  const depth = sharedDepth(paths);
  return files.filter((_, at) => !LITTER.test(paths[at].slice(depth).join('/')));
}

function nameOf(files: SourceFile[]): string {
  if (files.length === 1) return baseName(files[0].path);
  const paths = files.map(({ path }) => path.split('/'));
  return paths[0][sharedDepth(paths) - 1] || counted(files.length, 'file');
}

/** The bytes that showed its format serve the first `read`, and are then let go. */
function withBytes(file: SourceFile, format: Format, kept?: Bytes): ListedFile {
  function read(): Promise<Bytes> {
    const bytes = kept;
    kept = undefined;
    return bytes ? Promise.resolve(bytes) : file.read();
  }
  return { path: file.path, size: file.size, format, read };
}

export async function listFiles(chosen: SourceFile[], { options, progress }: Reading): Promise<Listing> {
  if (chosen.length === 0) throw new BadData('The folder', 'It has no files.');
  const listing: Listing = { name: nameOf(chosen).normalize(), files: [], warnings: [] };
  let unpacked = 0;

  async function unpack(file: SourceFile, bytes: Bytes, format: Format): Promise<SourceFile[] | undefined> {
    progress(0, `Unpacking ${baseName(file.path)}`);
    if (format === 'gzip') {
      const inner = await (await import('./archive/gzip.ts')).gunzip(file.path, bytes, unpacked);
      unpacked += inner.length;
      return [{ path: file.path.replace(/\.gz(ip)?$/i, ''), size: inner.length, read: async () => inner }];
    }
    const { filesInZip } = await import('./archive/zip-files.ts');
    const { files, warnings } = await filesInZip(file.path, bytes, options.encoding);
    if (files.some(({ path }) => SPREADSHEET.test(path))) return undefined;
    if (files.some(({ path }) => path.endsWith('/data.pkl')))
      throw new BadData(file.path, 'It is a PyTorch pickle, which is not read. Save its arrays with numpy.savez.');
    unpacked += sizeOfAll(files);
    checkLimit(file.path, 'bytes', unpacked);
    listing.warnings.push(...warnings);
    return files;
  }

  async function add(all: SourceFile[], depth: number): Promise<void> {
    const files = withoutLitter(all).map((file) => withBytes(file, isNamedAsImage(file.path) ? 'image' : 'unknown'));
    checkLimit(listing.name, 'files', listing.files.length + files.length);
    const images = files.filter(({ format }) => format === 'image');
    const amongImages = 2 * images.length > files.length && areExamples(images);
    // Images are read later, a few at a time, and what strays among them never.
    const closed: ListedFile[] = [];
    for (const file of files) {
      const isStray = amongImages && (endingOf(file.path) !== '' || file.size > MOST.bytes);
      (file.format === 'image' || isStray ? listing.files : closed).push(file);
    }
    for (const { path, size } of closed) checkLimit(path, 'bytes', size);
    checkLimit(listing.name, 'bytes', sizeOfAll(closed));
    for (const file of closed) {
      const bytes = await file.read();
      const format = formatOf(file.path, bytes);
      const isArchive = format === 'zip' || format === 'gzip';
      if (isArchive && depth === MOST_DEPTH) throw new BadData(file.path, `It lies in ${MOST_DEPTH} other archives.`);
      const inner = isArchive ? await unpack(file, bytes, format) : undefined;
      if (inner) await add(inner, depth + 1);
      else listing.files.push(withBytes(file, isArchive ? 'table' : format, bytes));
    }
  }

  await add(chosen, 0);
  if (listing.files.length === 0) throw new BadData(listing.name, 'It has no files, other than hidden ones.');
  // macOS decomposes the accents of a name, and other systems do not.
  for (const file of listing.files) file.path = file.path.normalize();
  listing.files.sort((a, b) => byCodeUnit(a.path, b.path));
  return listing;
}
