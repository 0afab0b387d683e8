// A run's diagnoses and layer figures. They lie beside its console, under keys that earlier releases do not read.
import type { Diagnosis } from '../worker/protocol.ts';
import { keysUnder, type Reading, type Writing } from './database.ts';
import type { ConsoleLine, LayerSample } from './format.ts';

const MOST_DIAGNOSES = 32;

/** Both are in the order of their steps. */
export interface Numerics {
  /** The list is replaced, and never changed. Its last may be of a step that a pause has kept from being taken. */
  diagnoses: Diagnosis[];
  layerSamples: LayerSample[];
}

/** Of too many, the first stays, which is the likeliest to name the root of the rest. */
export function withDiagnosis(diagnoses: Diagnosis[], newest: Diagnosis): Diagnosis[] {
  const all = [...diagnoses.filter(({ step }) => step < newest.step), newest];
  return all.toSpliced(1, Math.max(0, all.length - MOST_DIAGNOSES));
}

export async function putNumerics(transaction: Writing, run: string, numerics: Partial<Numerics>): Promise<void> {
  const { diagnoses = [], layerSamples = [] } = numerics;
  const store = transaction.objectStore('consoles');
  if (diagnoses.length > 0) await store.put(diagnoses, [run, 'diagnoses']);
  for (const sample of layerSamples) await store.put(sample, [run, 'layers', sample.step]);
}

/** The diagnoses go whole, and must be put again as the history has them. */
export async function deleteNumericsAfter(transaction: Writing, run: string, step: number): Promise<void> {
  const store = transaction.objectStore('consoles');
  await store.delete([run, 'diagnoses']);
  await store.delete(IDBKeyRange.bound([run, 'layers', step + 1], [run, 'layers', []]));
}

export async function getReports(
  transaction: Reading,
  run: string,
  withLayers: boolean,
): Promise<Numerics & { console: ConsoleLine[] }> {
  const store = transaction.objectStore('consoles');
  const [lines = [], diagnoses = [], layerSamples] = await Promise.all([
    store.get([run]) as Promise<ConsoleLine[] | undefined>,
    store.get([run, 'diagnoses']) as Promise<Diagnosis[] | undefined>,
    withLayers ? (store.getAll(keysUnder(run, 'layers')) as Promise<LayerSample[]>) : [],
  ]);
  return { console: lines, diagnoses, layerSamples };
}
