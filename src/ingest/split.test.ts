import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitRows } from './split.ts';

test('each row lands in one split, and each class gives its share but keeps one', () => {
  const share = fc.double({ min: 0, max: 0.9, noNaN: true });
  const property = fc.property(
    fc.array(fc.nat(5), { maxLength: 300, size: 'max' }),
    share,
    (labels, validationShare) => {
      const { train, validation } = splitRows(Int32Array.from(labels), { validationShare });
      expect([...train, ...validation].sort((a, b) => a - b)).toEqual([...labels.keys()]);
      for (const label of new Set(labels)) {
        const [kept, held] = [train, validation].map((rows) => rows.filter((row) => labels[row] === label).length);
        expect(kept).toBeGreaterThan(0);
        expect(Math.abs(held - (kept + held) * validationShare)).toBeLessThanOrEqual(1);
      }
    },
  );
  fc.assert(property, { seed: 6 });
});

test('the seed decides the split, and every row is as likely to be held out', () => {
  const heldOut = (splitSeed) => [...splitRows(new Int32Array(10), { splitSeed }).validation];
  expect(heldOut(3)).toEqual(heldOut(3));
  const counts = new Array(10).fill(0);
  for (let seed = 0; seed < 2000; seed++) for (const row of heldOut(seed)) counts[row]++;
  // The deviation of each count is 18.
  for (const count of counts) expect(Math.abs(count - 400)).toBeLessThan(72);
});

test('a regression holds out from every range of its target', () => {
  const { validation } = splitRows(
    Float32Array.from({ length: 100 }, (_, row) => row ** 3),
    {},
  );
  expect([...validation].map((row) => Math.floor(row / 10)).join('')).toBe('00112233445566778899');
});
