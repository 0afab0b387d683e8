import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { unzipSync } from 'fflate';
import { readData } from './read.ts';
import { BadData } from './source.ts';
import { summarise } from './summary.ts';

export const bytesOf = (content) =>
  typeof content === 'string' ? new TextEncoder().encode(content) : new Uint8Array(content);

export const sources = (files) =>
  Object.entries(files).map(([path, content]) => {
    const bytes = bytesOf(content);
    return { path, size: bytes.length, read: async () => bytes };
  });

export const reading = (options = {}) => ({ options, progress() {} });
export const read = (files, options = {}) => readData(sources(files), reading(options));
export const hashOf = async (files, options = {}) => (await summarise(await read(files, options))).sha256;

/** The files that a script in tooling/samples wrote, and the values that it expects. */
export function samplesIn(url) {
  const { 'expected.json': json, ...files } = unzipSync(new Uint8Array(readFileSync(url)));
  return { files, expected: JSON.parse(new TextDecoder().decode(json)) };
}

/** Changes, adds and cuts bytes of the samples. `parse` may give a result or throw a `BadData`. */
export async function fuzz(samples, parse, numRuns = 1500) {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 255, 128, ...bytesOf("0189(),'")));
  const edit = fc.tuple(fc.constantFrom('set', 'set', 'set', 'add', 'cut'), fc.oneof(fc.nat(130), fc.nat()), byte);
  const edits = fc.array(edit, { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(fc.nat(samples.length - 1), edits, async (sample, some) => {
    const bytes = [...samples[sample]];
    for (const [kind, place, value] of some) {
      const at = place % (bytes.length + 1);
      if (kind === 'cut') bytes.length = at;
      else bytes.splice(at, kind === 'set' ? 1 : 0, value);
    }
    try {
      await parse(Uint8Array.from(bytes), sample);
    } catch (error) {
      if (!(error instanceof BadData)) throw error;
    }
  });
  await fc.assert(property, { seed: 1, numRuns });
}
