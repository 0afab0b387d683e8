// One layer's figures over time, as the charts take them.
import type { LayerSample } from '../../runs/format.ts';
import type { LayerFigures } from '../../worker/protocol.ts';

export type Timeline = (LayerFigures & { step: number })[];

export const FIGURES = [
  { figure: 'gradNorm', title: 'Gradient norm', share: false },
  { figure: 'updateRatio', title: 'Update ÷ weights', share: false },
  { figure: 'dead', title: 'Dead units', share: true },
] as const;
export type Figure = (typeof FIGURES)[number];

export const HISTOGRAMS = [
  { of: 'weights', title: 'Weights' },
  { of: 'activations', title: 'Activations' },
  { of: 'gradients', title: 'Gradients' },
] as const;

/** By name, in the order of the newest sample. Layers that an edit has removed come last. */
export function timelinesOf(samples: LayerSample[]): Map<string, Timeline> {
  const timelines = new Map<string, Timeline>(samples.at(-1)?.layers.map(({ name }) => [name, []]));
  for (const { step, layers } of samples) {
    for (const layer of layers) {
      if (!timelines.has(layer.name)) timelines.set(layer.name, []);
      timelines.get(layer.name)!.push({ ...layer, step });
    }
  }
  return timelines;
}
