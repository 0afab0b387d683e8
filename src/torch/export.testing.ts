// Trains a hook file in this process, and exports it from the middle of the run.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { blobSource } from '../ingest/archive/zip-directory.ts';
import { exportRun } from '../runs/exports/formats.ts';
import { readRunFile } from '../runs/file/read.ts';
import { newHistory } from '../runs/history.ts';
import { takeEvent } from '../runs/whole.ts';
import { runHookFile, trainHookFile } from '../worker/session.testing.ts';

/** Exports after `steps` steps. `goOn` takes the studio from there to a later step. */
export async function exportHookFile(source, steps = 3, given = {}) {
  const overrides = { device: 'cpu', ...given };
  const history = newHistory({ number: 1, file: 'net', source, overrides });
  const run = { history, logs: [], grids: [], checkpoints: [] };
  await trainHookFile(source, overrides, { stopAtStep: steps, checkpoints: true }, (event) => takeEvent(run, event));

  const warnings = [];
  const files = await exportRun(run, 'torch', {
    runHooks: async ({ source, ...request }) => (await runHookFile(source, {}, request)).events.at(-1),
    warn: (text) => warnings.push(text),
  });
  const folder = mkdtempSync(join(tmpdir(), 'lockstep-torch-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const { name, bytes } of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  const goOn = (stopAtStep, more = {}, resumeFrom = run.checkpoints.at(-1)) =>
    trainHookFile(source, { ...overrides, ...more }, { stopAtStep, resumeFrom, checkpoints: true });
  return { folder, warnings, goOn, run, code: readFileSync(join(folder, 'model.py'), 'utf8') };
}

export const readBack = (folder, out = 'out') =>
  readRunFile(blobSource(new Blob([readFileSync(join(folder, out, 'run.zip'))])));

const isNear = (found, expected, scale) =>
  found === expected || Object.is(Number(found), expected) || Math.abs(found - expected) <= 1e-4 * scale;

/** Every field of PyTorch's lines is the studio's, to 1e-4 relative. */
export function expectSameLines(found, studio) {
  expect(found.length).toBe(studio.length);
  const differing = (own, other, path) =>
    Object.entries(own).flatMap(([key, value]) => {
      if (typeof value === 'object' && value) return differing(value, other[key], path);
      return isNear(value, other[key], Math.abs(other[key])) ? [] : `${path} ${key}: ${value} for ${other[key]}`;
    });
  expect(found.flatMap((line, at) => differing(line, studio[at], `step ${line.step}`))).toEqual([]);
}

/** Each tensor is the studio's, to 1e-4 of its largest value. */
export function expectSameTensors(found, studio) {
  const own = new Map(found.tensors.map((tensor) => [tensor.name, tensor]));
  const differing = studio.tensors.filter(({ name, shape, values }) => {
    const scale = values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 1e-3);
    return (
      String(own.get(name).shape) !== String(shape) ||
      values.some((value, at) => !isNear(own.get(name).values[at], value, scale))
    );
  });
  expect(differing.map(({ name }) => name)).toEqual([]);
}
