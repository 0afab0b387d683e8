import { useState, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { count } from '../wording.ts';
import { FigureChart } from './FigureChart.tsx';
import { HistogramChart, HISTOGRAMS } from './HistogramChart.tsx';
import { FIGURES, timelinesOf } from './layer-series.ts';
import { LayerTable } from './LayerTable.tsx';

export function Layers({ history: { record, layerSamples: samples } }: { history: History }): ReactNode {
  const [picked, pick] = useState<string>();
  /** Without one, the slider follows the newest sample. */
  const [held, hold] = useState<number>();
  const timelines = timelinesOf(samples);
  if (timelines.size === 0) return <p className="hint">This run has no figures of its layers.</p>;

  const names = [...timelines.keys()];
  const trains = (name: string): boolean => timelines.get(name)![0].gradNorm !== undefined;
  const layer = names.find((name) => name === picked) ?? names.find(trains) ?? names[0];
  const newest = samples.length - 1;
  const index = Math.min(held ?? newest, newest);
  const { step } = samples[index];
  const shared = { record, layer, timeline: timelines.get(layer)! };
  return (
    <section className="layers" aria-label="Layers">
      <div className="card">
        <header>
          <h3>Layers at step {count(step)}</h3>
          <input
            type="range"
            aria-label="Sampled step"
            aria-valuetext={`step ${count(step)}`}
            max={newest}
            value={index}
            onChange={({ target }) => hold(target.valueAsNumber < newest ? target.valueAsNumber : undefined)}
          />
        </header>
        <LayerTable timelines={timelines} step={step} lastStep={samples[newest].step} chosen={layer} onChoose={pick} />
      </div>
      <p className="hint">
        <b>{layer}</b> over time. The orange bars are the histograms of step {count(step)}.
      </p>
      <div className="layer-charts">
        {FIGURES.map((figure) => (
          <FigureChart key={figure.title} {...shared} {...figure} />
        ))}
        {HISTOGRAMS.map((histogram) => (
          <HistogramChart key={histogram.of} {...shared} {...histogram} step={step} />
        ))}
      </div>
    </section>
  );
}
