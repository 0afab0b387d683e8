// Users' runs hold data in this form, so packed-1.json must never change.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { unpackData } from './packed.ts';
import { readNewInputs } from './read.ts';

const header = readFileSync(new URL('packed-1.json', import.meta.url));
const INPUTS = [-1, 1, 0, 1, 0, 1, -1, 0, 1, 1, 1, 0];
const files = (first = header, inputs = INPUTS) => [
  { name: 'data.json', bytes: first },
  { name: 'train-inputs.bin', bytes: new Uint8Array(Float32Array.from(inputs).buffer) },
  { name: 'train-labels.bin', bytes: new Uint8Array(Int32Array.of(0, 1, 0, 1).buffer) },
];

test('data of version 1 opens, and its preprocessing reads new rows', async () => {
  const { train, classes, preprocessing } = unpackData(files());
  expect([[...train.inputs.values], [...train.labels.values], classes]).toEqual([INPUTS, [0, 1, 0, 1], ['a', 'b']]);
  // The sizes had the mean 2 and the deviation 1.
  const bytes = new TextEncoder().encode('town,size\nHull,5\n');
  const file = { path: 'new.csv', size: bytes.length, read: async () => bytes };
  const { inputs } = await readNewInputs([file], preprocessing, { options: {}, progress() {} });
  expect([...inputs.values]).toEqual([3, 0, 1]);
});

test('data that is cut short or newer is refused', () => {
  expect(() => unpackData(files(header, INPUTS.slice(1)))).toThrow(
    /^train-inputs.bin: .* not what data.json describes/,
  );
  expect(() => unpackData(files(Buffer.from('{ "version": 2 }')))).toThrow('newer version');
});
