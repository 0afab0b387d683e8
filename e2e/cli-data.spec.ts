import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import Papa from 'papaparse';
import { randomStream } from '../src/graph/hash.ts';
import { parseLines, start } from './lockstep.ts';

const recipe = (name) => readFileSync(new URL(`../src/recipes/${name}.ts`, import.meta.url), 'utf8');
const lockstep = (args, files = {}, env = {}) => start(args, { files, env }).ended;
const lastOf = (type, { stdout }) => parseLines(stdout).findLast((line) => line.type === type);

const priceOf = (area, town) => 100_000 + 3000 * area + (town === 'Bath' ? 80_000 : 0);
const random = randomStream(6);
const HOUSES = Array.from({ length: 400 }, (_, id) => {
  const [area, town] = [Math.round(40 + 100 * random()), random() < 0.5 ? 'Bath' : 'Hull'];
  return { id: id + 1, area, town, price: priceOf(area, town) };
});
const files = { 'houses.csv': Papa.unparse(HOUSES), 'mlp.ts': recipe('table-mlp') };

let folder;
test.beforeAll(() => (folder = mkdtempSync(join(tmpdir(), 'lockstep-data-'))));
test.afterAll(() => rmSync(folder, { recursive: true }));

test('data tells how a table is read, with no browser', async () => {
  const flags = ['data', 'houses.csv', '--label', ' TOWN ', '--columns', 'price=skip'];
  const json = await lockstep([...flags, '--json'], files, { LOCKSTEP_BROWSER: 'none at all' });
  expect(JSON.parse(json.stdout), json.stderr).toMatchObject({
    examples: 400,
    inputShape: [1],
    task: 'classification',
    classes: ['Bath', 'Hull'],
    columns: ['left out', 'input', 'label', 'left out'].map((role) => ({ role })),
    warnings: expect.any(Array),
    sha256: expect.stringMatching(/^[\da-f]{64}$/),
  });
  expect((await lockstep(flags, files)).stdout).toMatch(
    /^houses.csv: classification, 400 examples of the shape \[1\], 80 of/,
  );
});

test('bad data and stray flags exit with 2, and what is ambiguous names its flag', async () => {
  const dates = 'day,kind\n' + [1, 2, 3, 4].map((day) => `0${day}/0${day + 4}/2024,${day % 2 ? 'a' : 'b'}\n`).join('');
  for (const [args, message] of [
    [['data', 'missing.csv'], /missing.csv: There is no such file/],
    [['data', 'houses.csv', '--label', 'cost'], /houses.csv: .*cost/],
    [['data', 'houses.csv', '--validation-share', 'half'], /half/],
    [['data', 'dates.csv'], /--date-order dmy/],
    [['train', 'mlp.ts', '--label', 'town'], /--label .* needs --data/],
  ]) {
    const { code, stdout, stderr } = await lockstep(args, { ...files, 'dates.csv': dates });
    expect([code, stdout, stderr]).toEqual([2, '', expect.stringMatching(message)]);
  }
});

test("a regression's run file resumes without its data file, exports its preprocessing and predicts in the table's units", async () => {
  const [half, whole] = ['half.zip', 'whole.zip'].map((name) => join(folder, name));
  const train = ['train', '--device', 'cpu', '--json'];
  const straight = await lockstep([...train, 'mlp.ts', '--data', 'houses.csv', '--steps', '300'], files);
  await lockstep([...train, 'mlp.ts', '--data', 'houses.csv', '--steps', '45', '--out', half], files);
  const resumed = await lockstep([...train, '--resume', half, '--steps', '300', '--out', whole]);
  expect(lastOf('done', resumed)?.weightsSha256, resumed.stderr).toBe(lastOf('done', straight).weightsSha256);

  const fresh = { 'new.csv': 'town~area~id\nBath~60~=1+1\nHull~120~b\n' };
  const predicted = await lockstep(['predict', whole, '--data', 'new.csv', '--delimiter', '~'], fresh);
  const rows = Papa.parse(predicted.stdout, { header: true, skipEmptyLines: true }).data;
  expect(
    rows.map(({ id }) => id),
    predicted.stderr,
  ).toEqual(["'=1+1", 'b']);
  expect(rows[0].predicted / priceOf(60, 'Bath')).toBeCloseTo(1, 1);
  expect(rows[1].predicted / priceOf(120, 'Hull')).toBeCloseTo(1, 1);

  await lockstep(['export', whole, '--format', 'safetensors', '--out', folder]);
  const { target } = JSON.parse(readFileSync(join(folder, 'preprocessing.json'), 'utf8'));
  expect(target.mean / (HOUSES.reduce((sum, { price }) => sum + price, 0) / 400)).toBeCloseTo(1, 1);
});

test('with nothing attached the table recipe learns the penguins, and names new ones', async () => {
  const run = join(folder, 'penguins.zip');
  const trained = await lockstep(['train', 'mlp.ts', '--device', 'cpu', '--json', '--out', run], files);
  expect(lastOf('validation', trained)?.accuracy, trained.stderr).toBeGreaterThan(0.95);
  expect(lastOf('done', trained).fallbackOps).toEqual([]);
  const header = 'island,bill_length_mm,bill_depth_mm,flipper_length_mm,body_mass_g,sex,year';
  const fresh = { 'new.csv': `${header}\nBiscoe,48,15,218,5200,male,2008\nTorgersen,38,18.5,188,3600,female,2008\n` };
  const { stdout } = await lockstep(['predict', run, '--data', 'new.csv'], fresh);
  expect(stdout).toMatch(/predicted,confidence\r?\n.*Gentoo,(0\.9|1).*\r?\n.*Adelie,(0\.9|1)/);
});

test('the transformer learns an attached text, and hooks that pass the data over are told so', async () => {
  const text = { 'song.txt': 'the wheels on the bus go round and round, all day long.\n'.repeat(60) };
  const flags = ['--data', 'song.txt', '--context', '16', '--device', 'cpu', '--json'];
  const trained = await lockstep(['train', 'hooks.ts', ...flags, '--steps', '100'], {
    ...text,
    'hooks.ts': recipe('transformer'),
  });
  expect(lastOf('validation', trained)?.accuracy, trained.stderr).toBeGreaterThan(0.7);

  const own = recipe('table-mlp').replace('({ data }) => data ??', '() =>');
  const { stderr } = await lockstep(['train', 'hooks.ts', ...flags, '--steps', '1'], { ...text, 'hooks.ts': own });
  expect(stderr).toContain('song.txt is attached, but createDataset does not use it');
});
