import { expect, test } from 'vitest';
import { steps } from './events.testing.ts';
import { hashFiles, listAttachments, loadContents, saveAttachments } from './files.ts';
import { newHistory } from './history.ts';
import { deleteRun } from './library.ts';
import { all, record } from './recording.testing.ts';

async function attachment(...texts) {
  const { references, contents } = await hashFiles(
    texts.map((text) => ({ name: 'a.bin', bytes: new TextEncoder().encode(text) })),
  );
  return { attachments: { model: references }, contents };
}

const runWith = ({ attachments, contents }) =>
  record(steps(1, 1), { ...newHistory({ number: 1, file: 'net', source: '', overrides: {}, attachments }), contents });

test('files come back whole under their SHA-256, in chunks', async () => {
  const large = '0123456'.repeat(1e6);
  const { attachments, contents } = await attachment('abc', '', large, 'abc');
  expect(attachments.model[0].sha256).toBe('ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad');
  await saveAttachments('net', attachments, contents);
  const loaded = await loadContents((await listAttachments()).get('net'));
  expect([...loaded.values()].map((bytes) => new TextDecoder().decode(bytes))).toEqual(['abc', '', large]);
  expect((await all('files')).map(({ buffer }) => buffer.byteLength).sort((a, b) => a - b)).toEqual([
    3,
    7e6 - 2 ** 22,
    2 ** 22,
  ]);
});

test('a file stays until the last run or draft lets go of it', async () => {
  const model = await attachment('abc');
  await saveAttachments('net', model.attachments, model.contents);
  const [first, second] = [await runWith(model), await runWith(model)];
  await saveAttachments('net', {}, new Map());
  await deleteRun(first.id);
  expect(await all('files')).toHaveLength(1);
  await deleteRun(second.id);
  expect(await all('files')).toEqual([]);
  await expect(loadContents(model.attachments)).rejects.toThrow(/a.bin is not in this browser's storage/);
});

test('a replaced model goes, and a run that had started with it stores it again', async () => {
  const [older, newer] = [await attachment('older'), await attachment('newer')];
  for (const { attachments, contents } of [older, newer]) await saveAttachments('net', attachments, contents);
  expect(await all('files')).toHaveLength(1);
  await runWith(older);
  expect((await loadContents(older.attachments)).size).toBe(1);
});
