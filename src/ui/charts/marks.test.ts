import fc from 'fast-check';
import { expect, test } from 'vitest';
import { flagsOf, marksOf, placeMarks } from './marks.ts';

const byStep = (record) => placeMarks(marksOf(record), { at: Number, shows: () => true });

test('every mark is under one flag, and flags neither overlap nor leave the chart', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(300), { maxLength: 40 }), (steps) => {
      const marks = byStep({ id: 'a', edits: steps.map((step) => ({ step })) });
      const flags = flagsOf(marks, (step) => step, 300);
      expect(flags.flatMap((flag) => flag.marks.map(({ step }) => step))).toEqual(steps.toSorted((a, b) => a - b));
      flags.forEach(({ left, width }, index) => {
        expect(left).toBeGreaterThanOrEqual(0);
        expect(left).toBeLessThanOrEqual((flags[index + 1]?.left ?? 300) - width);
      });
    }),
    { seed: 1 },
  );
});

test('a shared flag names the fork', () => {
  const marks = byStep({ id: 'a', parent: { name: 'b', step: 9 }, edits: [{ step: 8 }, { step: 9 }] });
  expect(flagsOf(marks, (step) => step, 300)).toMatchObject([{ text: 'fork +2' }]);
});
