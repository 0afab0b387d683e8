import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { namesData, recipesFor } from './recipes.ts';

test.each([
  ['table', 'classification', [7], ['table-mlp']],
  ['arrays', 'classification', [30, 5], ['table-mlp']],
  ['images', 'regression', [32, 32, 3], ['table-mlp']],
  ['images', 'classification', [16, 16, 1], ['fashion-cnn', 'resnet', 'vae']],
  ['images', 'classification', [15, 64, 3], ['resnet', 'vae']],
  ['arrays', 'classification', [28, 28, 1], ['fashion-cnn', 'resnet']],
  ['text', 'text', [64], ['transformer']],
])('%s for %s of %j get %j', (kind, task, inputShape, recipes) => {
  expect(recipesFor({ task, inputShape, preprocessing: { kind } })).toEqual(recipes);
});

test('every recipe takes data, and comments, strings and TensorFlow.js do not count as that', () => {
  const recipes = readdirSync('src/recipes').filter((name) => !name.includes('.test'));
  expect(recipes.filter((name) => !namesData(readFileSync(`src/recipes/${name}`, 'utf8')))).toEqual([]);
  const ignoring = [
    '// the data',
    '/* my\ndata */',
    'log("no data")',
    'tf.data.array([])',
    'await x.data()',
    'datasets.x',
  ];
  expect(ignoring.filter(namesData)).toEqual([]);
  const taking = ['(given) => given.data', "(given) => given['data']", "f('http://a', ({ data }) => 1)"];
  expect(taking.filter(namesData)).toEqual(taking);
});
