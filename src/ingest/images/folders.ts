// Finds the splits and the classes in the paths of images.
import { chooseSplits } from '../holdout.ts';
import { checkLimit } from '../limits.ts';
import { byCodeUnit, leftOut, listed, sharedDepth, sortedClasses, splitNamed, type SplitName } from '../names.ts';
import { BadData, type DataOptions, type SourceFile } from '../source.ts';

export interface Labelled {
  file: SourceFile;
  label: number;
}

export interface Folders {
  classes: string[];
  /** By class, and then by name. */
  train: Labelled[];
  validation?: Labelled[];
  facts: string[];
  warnings: string[];
}

interface Placed {
  file: SourceFile;
  /** What is left of its path. */
  parts: string[];
}

const below = (images: Placed[], depth: number): Placed[] =>
  images.map(({ file, parts }) => ({ file, parts: parts.slice(depth) }));

const pathsOf = (images: Placed[]): string[] => images.map(({ file }) => file.path);

function byFolder(images: Placed[]): Map<string, Placed[]> {
  const folders = new Map<string, Placed[]>();
  for (const { file, parts } of images) {
    if (!folders.has(parts[0])) folders.set(parts[0], []);
    folders.get(parts[0])!.push({ file, parts: parts.slice(1) });
  }
  return folders;
}

/** Goes down to the first folder that has several folders of images. Images on the way there have no class. */
function descend(images: Placed[], loose: Placed[]): Placed[] {
  const inner = below(images, sharedDepth(images.map(({ parts }) => parts)));
  const filed = inner.filter(({ parts }) => parts.length > 1);
  if (filed.length === inner.length) return filed;
  for (const image of inner) if (image.parts.length === 1) loose.push(image);
  return descend(filed, loose);
}

/** A folder `train` among `car` and `ship` is a class: only one that has folders of its own is a split. */
function findSplits(name: string, images: Placed[]): Map<SplitName, [folder: string, images: Placed[]]> {
  const splits = new Map<SplitName, [string, Placed[]]>();
  for (const [folder, inside] of byFolder(images)) {
    const split = splitNamed(folder);
    if (!split || !inside.some(({ parts }) => parts.length > 1)) continue;
    if (splits.has(split))
      throw new BadData(name, `Both ${splits.get(split)![0]} and ${folder} are named as the ${split} split. Keep one.`);
    // Unpacking often doubles a folder, as in train/train/cat.
    const isDoubled = inside.every(({ parts }) => parts.length > 2 && splitNamed(parts[0]) === split);
    splits.set(split, [folder, below(inside, Number(isDoubled))]);
  }
  return splits;
}

export function findFolders(name: string, files: SourceFile[], options: DataOptions): Folders {
  const loose: Placed[] = [];
  const images = descend(
    files.map((file) => ({ file, parts: file.path.split('/') })),
    loose,
  );
  const splits = findSplits(name, images);
  const top = [...byFolder(images).keys()];
  if (splits.size === 0 && top.every(splitNamed))
    throw new BadData(name, 'Images need a folder for each class, and at least two classes, as in pets/cat/1.png.');
  const named = Object.fromEntries([...splits].map(([split, [folder]]) => [split, folder]));
  if (splits.size === 0) splits.set('train', [name, images]);
  const { facts, warnings, ...chosen } = chooseSplits(
    { ...(splits.has('train') && { train: name }), ...named },
    options,
  );
  const others = Object.keys(named).length > 0 ? top.filter((folder) => !Object.values(named).includes(folder)) : [];
  warnings.push(...leftOut(others, 'no split with a folder for each class'));

  const [train, validation] = [chosen.train, chosen.validation].map((split) => {
    const inside = split ? splits.get(split)![1] : [];
    for (const image of inside) if (image.parts.length === 1) loose.push(image);
    return inside.filter(({ parts }) => parts.length > 1);
  });
  warnings.push(...leftOut(pathsOf(loose), 'in no folder of a class'));
  const classes = sortedClasses(train.map(({ parts }) => parts[0]));
  checkLimit(name, 'classes', classes.length);
  if (classes.length < 2) throw new BadData(name, `It has only the class ${listed(classes)}, and needs at least two.`);

  // Windows and macOS do not tell Cat from cat, so the splits may differ in that.
  const labels = new Map([
    ...classes.map((each, label) => [each.toLowerCase(), label] as const),
    ...classes.map((each, label) => [each, label] as const),
  ]);
  const labelled = (some: Placed[]): Labelled[] =>
    some
      .map(({ file, parts: [folder] }) => {
        const label = labels.get(folder) ?? labels.get(folder.toLowerCase());
        if (label === undefined) throw new BadData(file.path, `Its class, ${folder}, has no images for training.`);
        return { file, label };
      })
      .sort((a, b) => a.label - b.label || byCodeUnit(a.file.path, b.file.path));
  return { classes, train: labelled(train), validation: chosen.validation && labelled(validation), facts, warnings };
}
