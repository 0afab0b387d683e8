import { gzipSync } from 'node:zlib';
import CRC32 from 'crc-32';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { bytesOf, fuzz, reading, sources } from '../files.testing.ts';
import { MOST } from '../limits.ts';
import { listFiles } from '../listing.ts';
import { gunzip, streamMembers } from './gzip.ts';

const TEXT = bytesOf([...Array(300).keys()].join(' '));
const MEMBERS = bytesOf(Buffer.concat([gzipSync(TEXT.slice(0, 900)), gzipSync(TEXT.slice(900))]));
const list = (files, options = {}) => listFiles(sources(files), reading(options));
const pathsIn = async (files, options = {}) => (await list(files, options)).files.map(({ path }) => path);

test('a gzip file may have several members', async () => {
  expect(await gunzip('a.gz', MEMBERS)).toEqual(TEXT);
  // What a browser falls back on.
  const bytes = new Uint8Array(TEXT.length);
  expect(streamMembers(MEMBERS, (piece, at) => bytes.set(piece, at))).toBe(TEXT.length);
  expect(bytes).toEqual(TEXT);
});

test('a gzip file that is cut off or changed is refused', async () => {
  const packed = bytesOf(gzipSync(TEXT));
  for (let at = 10; at < packed.length; at += 3) {
    await expect(gunzip('a.gz', packed.slice(0, at))).rejects.toThrow('a.gz: It is cut off or damaged');
    await expect(gunzip('a.gz', packed.with(at, packed[at] ^ 1))).rejects.toThrow('a.gz: It is cut off or damaged');
  }
});

test('a gzip file past the limit is refused, whatever size it states', async () => {
  await expect(gunzip('a.gz', MEMBERS, MOST.bytes - 1000)).rejects.toThrow('the limit is 1,073,741,824');
});

test('a gzip file that states too large a size is refused without being unpacked to its end', async () => {
  const packed = gzipSync(new Uint8Array(2 ** 26), { level: 1 });
  packed.writeUInt32LE(2 ** 31, packed.length - 4);
  await expect(gunzip('a.gz', bytesOf(packed))).rejects.toThrow('unpacks to at least 2,147,483,648 bytes');
});

test('a zip past the limit is refused by its list of contents', async () => {
  const zip = Buffer.from(zipSync({ 'a.csv': TEXT }));
  zip.writeUInt32LE(MOST.bytes + 1, zip.indexOf('PK\x01\x02') + 24);
  await expect(list({ 'a.zip': zip })).rejects.toThrow('a.zip: It has at least 1,073,741,825 bytes');
});

test('archives in archives are opened, but not for ever', async () => {
  const inner = zipSync({ 'b.csv.gz': gzipSync(TEXT), '__MACOSX/._b.csv.gz': TEXT, '.DS_Store': TEXT });
  expect(await pathsIn({ 'a.zip': zipSync({ 'd\\in.zip': inner }) })).toEqual(['a.zip/d/in.zip/b.csv']);
  const deep = [1, 2, 3, 4, 5].reduce((bytes) => gzipSync(bytes), TEXT);
  await expect(list({ 'a.gz': deep })).rejects.toThrow('4 other archives');
});

/** `name` has a character for each byte. */
function zipNamed(name, extra = undefined) {
  const standIn = '#'.repeat(name.length);
  const zip = Buffer.from(zipSync({ [standIn]: [TEXT, { extra, level: 0 }] })).toString('latin1');
  return { z: Buffer.from(zip.replaceAll(standIn, name), 'latin1') };
}

test('a name is read in the encoding that it has', async () => {
  expect(await pathsIn(zipNamed('K\x84fer'))).toEqual(['z/Käfer']);
  expect((await list(zipNamed('K\x84fer'))).warnings).toEqual([expect.stringContaining('code page 437')]);
  expect(await pathsIn(zipNamed('Ka\xcc\x88fer'))).toEqual(['z/K\u00e4fer']);
  expect(await pathsIn(zipNamed('\x94\x4c.png'), { encoding: 'shift_jis' })).toEqual(['z/猫.png']);
  const field = Buffer.from('\x01....кот');
  field.writeInt32LE(CRC32.bstr('\xaa\xae\xe2'), 1);
  expect(await pathsIn(zipNamed('\xaa\xae\xe2', { 0x7075: field }))).toEqual(['z/кот']);
});

test('damaged archives give their contents or a clear error', async () => {
  const zip = zipSync({ 'a.png': TEXT, 'b.png': [TEXT, { level: 0, extra: { 0x7075: TEXT.slice(0, 9) } }] });
  await fuzz([zip, gzipSync(TEXT), MEMBERS], async (bytes, sample) => {
    const { files } = await list({ a: bytes });
    for (const file of files) {
      const unpacked = await file.read();
      if (sample === 0 && file.path !== 'a') expect(Buffer.compare(unpacked, TEXT)).toBe(0);
    }
  });
}, 60_000);
