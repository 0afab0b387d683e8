import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Logged } from './logged.ts';
import { mediumOf, unpackPicture } from './media.ts';
import { Metrics } from './metrics.ts';

const filled = ([length, ...rest], value = 0) => (length ? Array.from({ length }, () => filled(rest, value)) : value);

function loggedOf(...values) {
  const logged = new Logged();
  values.forEach((a, at) => logged.take({ step: at + 1, values: { a } }, new Metrics()));
  return logged;
}
const mediumIn = (logged) => mediumOf(logged.plots.get('a').plot);
const shown = (...values) => mediumIn(loggedOf(...values));

test.each([
  ['a matrix', filled([4, 5]), 'image'],
  ['a colour image', filled([4, 5, 3]), 'image'],
  ['a batch of images', filled([2, 4, 5, 1]), 'image'],
  ['a list', [1, 2], 'histogram'],
  ['a kernel', filled([5, 5, 1, 16]), 'histogram'],
  ['a tensor of three axes', filled([4, 5, 6]), 'histogram'],
  ['a matrix that asks for one', { kind: 'histogram', values: filled([4, 5]) }, 'histogram'],
  ['ragged lists', [[1, 2], [3]], 'text'],
  ['a record', { best: 1 }, 'text'],
  ['a truth value', true, 'text'],
])('what %s is shown as', (_, value, kind) => {
  expect(shown(value).kind).toBe(kind);
});

test('an image spans black to white, and a large one is made smaller', () => {
  const [picture] = shown([
    [-1, 0],
    [1, NaN],
  ]).frames[0].pictures;
  expect([...unpackPicture(picture).rgba]).toEqual([
    0, 0, 0, 255, 128, 128, 128, 255, 255, 255, 255, 255, 255, 0, 255, 255,
  ]);
  expect(shown(filled([512, 256])).frames[0].pictures).toMatchObject([{ height: 171, width: 86 }]);
});

test('a histogram counts the finite values in 32 bins', () => {
  const [{ min, max, counts }] = shown([0, 0.5, 16, 32, NaN, Infinity]).frames;
  expect([min, max, counts[0], counts[16], counts[31], counts.length]).toEqual([0, 32, 2, 1, 1, 32]);
});

test('texts keep the newest, histograms a spread, and a resume forgets those past its step', () => {
  const steps = ({ frames }) => frames.map(({ step }) => step);
  const texts = loggedOf(...Array(200).fill('hello'));
  expect(steps(mediumIn(texts))).toEqual(Array.from({ length: 50 }, (_, at) => 151 + at));
  const spread = steps(shown(...Array(640).fill([1, 2])));
  expect([spread.length, spread[0], spread.at(-1)]).toEqual([64, 1, 640]);
  expect(Math.max(...spread.map((step, at) => step - (spread[at - 1] ?? 0)))).toBeLessThanOrEqual(20);
  texts.rewind(152);
  expect(steps(mediumIn(texts))).toEqual([151, 152]);
  texts.rewind(10);
  expect(texts.plots.size).toBe(0);
});

test('whatever a run file holds in the place of a medium, what is left of it can be drawn', () => {
  const picture = fc.record({
    width: fc.nat(2),
    height: fc.nat(2),
    rgba: fc.constantFrom('AAAAAA==', '!!!!!!!!', 'AAAAAAA=', 3),
  });
  const sound = fc.record({
    step: fc.nat(),
    text: fc.jsonValue(),
    pictures: fc.array(fc.oneof(picture, fc.jsonValue()), { maxLength: 1 }),
  });
  const plot = fc.record({
    kind: fc.constantFrom('image', 'text', 'constructor'),
    frames: fc.array(fc.oneof(sound, fc.jsonValue())),
  });
  fc.assert(
    fc.property(plot, (given) => {
      const medium = mediumOf(given);
      for (const { text, pictures } of medium?.frames ?? []) {
        if (medium.kind === 'text') expect(text).toBeTypeOf('string');
        else
          for (const { width, height, rgba } of pictures.map(unpackPicture))
            expect(rgba.length).toBe(4 * width * height);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});
