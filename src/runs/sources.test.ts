import { expect, test } from 'vitest';
import { hashFiles, loadContents, loadOrigin, saveAttachments } from './files.ts';
import { EVERY_DRAFT } from './format.ts';
import { all } from './recording.testing.ts';
import { loadSources, MOST_SOURCE_BYTES, packSources } from './sources.ts';

const TEXTS = { 'pets/cat/ü.png': 'meow', 'pets/empty': '', 'pets/dog/1.png': 'woof!' };
const FILES = Object.entries(TEXTS).map(([path, text]) => ({ path, blob: new Blob([text]) }));

test('source files and choices come back, and go with their data', async () => {
  const { sources, contents } = await packSources(FILES);
  const data = await hashFiles([{ name: 'data.json', bytes: Uint8Array.of(1) }]);
  const origin = { options: { splitSeed: 3 }, sources };
  await saveAttachments(EVERY_DRAFT, { data: data.references }, new Map([...contents, ...data.contents]), origin);
  // Any change sweeps the files that nothing refers to.
  await saveAttachments('net', {}, new Map());
  const stored = await loadOrigin(EVERY_DRAFT);
  expect(stored.options).toEqual({ splitSeed: 3 });
  const loaded = await Promise.all(
    (await loadSources(stored.sources)).map(async ({ path, blob }) => [path, await blob.text()]),
  );
  expect(loaded).toEqual(Object.entries(TEXTS));
  await saveAttachments(EVERY_DRAFT, {}, new Map());
  expect(await all('files')).toEqual([]);
});

test('files past the limit are not read', async () => {
  expect(await packSources([{ path: 'a', blob: { size: MOST_SOURCE_BYTES + 1 } }])).toBeUndefined();
});

test('bytes that are in memory are shared, and need no storage', async () => {
  const { references, contents } = await hashFiles([{ name: 'data.json', bytes: Uint8Array.of(2) }]);
  const { sha256 } = references[0];
  expect((await loadContents({ data: references }, contents)).get(sha256)).toBe(contents.get(sha256));
});
