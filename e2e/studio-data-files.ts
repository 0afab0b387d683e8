// Small data sets that a model can learn, as the bytes of a user's files.
import { crc32, deflateSync } from 'node:zlib';
import { zipSync } from 'fflate';

function stream(seed: number) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

const PLANTS = ['fern', '<b>moss</b>', '=ivy'];

/** The height tells the plant. Only the label is text that a page or a spreadsheet might take for more. */
export function plantTable(rows: number) {
  const random = stream(1);
  const lines = Array.from({ length: rows }, (_, row) => {
    const height = (10 * (row % 3) + 6 * random()).toFixed(2);
    return [height, (5 * random()).toFixed(2), random() < 0.5 ? 'clay' : 'sand', PLANTS[row % 3]].join(',');
  });
  return ['height,width,soil,plant', ...lines, ''].join('\n');
}

export function greyPng(side: number, level: (x: number, y: number) => number) {
  const whole = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  function chunk(type: string, body: Buffer) {
    const named = Buffer.concat([Buffer.from(type), body]);
    return Buffer.concat([whole(body.length), named, whole(crc32(named))]);
  }
  const rows = Array.from({ length: side }, (_, y) => [0, ...Array.from({ length: side }, (_, x) => level(x, y))]);
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.concat([whole(side), whole(side), Buffer.of(8, 0, 0, 0, 0)])),
    chunk('IDAT', deflateSync(Buffer.from(rows.flat()))),
    chunk('IEND', Buffer.of()),
  ]);
}

/** Noisy stripes that run across, down or both ways. */
export function stripeZip(each: number) {
  const random = stream(2);
  const classes = { across: [0, 1], down: [1, 0], checked: [1, 1] };
  const images = Object.entries(classes).flatMap(([name, [byX, byY]]) =>
    Array.from({ length: each }, (_, at) => {
      const level = (x: number, y: number) =>
        150 * ((byX * ((x + at) >> 2) + byY * ((y + at) >> 2)) % 2) + 100 * random();
      return [`stripes/${name}/${at}.png`, greyPng(20, level)];
    }),
  );
  return zipSync(Object.fromEntries(images));
}

function npy(descr: string, shape: number[], values: Float32Array | Int32Array) {
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape.join(', ')},), }`.padEnd(117) + '\n';
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}`, 'latin1'), Buffer.from(values.buffer)]);
}

/** Four classes, each with one of its eight values raised. */
export function clusterNpz() {
  const random = stream(3);
  const arrays = Object.entries({ train: 400, test: 100 }).flatMap(([split, size]) => {
    const x = Float32Array.from({ length: 8 * size }, (_, at) => random() + Number(at % 8 === (at >> 3) % 4));
    const y = Int32Array.from({ length: size }, (_, row) => row % 4);
    return [
      [`x_${split}.npy`, npy('<f4', [size, 8], x)],
      [`y_${split}.npy`, npy('<i4', [size], y)],
    ];
  });
  return zipSync(Object.fromEntries(arrays));
}
