import { expect, test } from 'vitest';
import { jsonLine } from './json-lines.ts';

const logged = (values) => JSON.parse(jsonLine({ type: 'log', step: 7, values }));

test('a step has the promised fields alone, unrounded', () => {
  expect(jsonLine({ type: 'step', step: 2, epoch: 1, loss: 1 / 3, gradNorm: NaN, lr: 1e-7, accuracy: 0.5 })).toBe(
    '{"type":"step","step":2,"loss":0.3333333333333333,"gradNorm":"NaN","lr":1e-7}\n',
  );
});

test('a number that is not finite is a string at any depth, and null stays null', () => {
  expect(logged({ a: Infinity, b: [1, { c: [-Infinity, NaN, null] }] })).toEqual({
    type: 'log',
    step: 7,
    a: 'Infinity',
    b: [1, { c: ['-Infinity', 'NaN', null] }],
  });
});

test("a logged value neither replaces the line's own fields nor is lost to them", () => {
  expect(logged({ type: 'done', _type: 1, step: 70 })).toEqual({
    type: 'log',
    step: 7,
    __type: 'done',
    _type: 1,
    _step: 70,
  });
  expect(logged({ step: 7, loss: 1 })).toEqual({ type: 'log', step: 7, loss: 1 });
});

test('logged text stays on its line', () => {
  expect(jsonLine({ type: 'log', step: 1, values: { text: 'a\n"b"' } })).toBe(
    String.raw`{"type":"log","step":1,"text":"a\n\"b\""}` + '\n',
  );
});

test('a validation has metrics only where the run has some', () => {
  const validation = { type: 'validation', step: 2, epoch: 1, loss: 1, accuracy: null, examples: 3 };
  expect(JSON.parse(jsonLine(validation))).toEqual(validation);
  expect(JSON.parse(jsonLine({ ...validation, metrics: { kl: 0.5, f1: NaN } })).metrics).toEqual({
    kl: 0.5,
    f1: 'NaN',
  });
});

test('messages and failures have no line', () => {
  expect(jsonLine({ type: 'console', level: 'info', text: 'hello' })).toBe('');
  expect(jsonLine({ type: 'failed', failure: { kind: 'run', message: 'no' } })).toBe('');
});
