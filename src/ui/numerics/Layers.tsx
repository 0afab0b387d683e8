import { useState, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { ChartFrame } from '../charts/ChartFrame.tsx';
import { HistogramsCard } from '../charts/HistogramsCard.tsx';
import { SampledCard } from '../charts/SampledCard.tsx';
import { logScale, shareScale } from '../charts/scale.ts';
import { count, runName } from '../wording.ts';
import { FIGURES, HISTOGRAMS, timelinesOf, type Figure, type Timeline } from './layer-series.ts';
import { LayerTable } from './LayerTable.tsx';

interface Props {
  subject: string;
  history: History;
  timeline: Timeline;
}

/** Norms and ratios are drawn on a log scale, since it is their order of magnitude that tells. */
function FigureChart({ timeline, figure, ...card }: Props & Figure): ReactNode {
  const samples = timeline.map(({ step, [figure]: value = NaN }) => ({ step, value }));
  if (samples.some(({ value }) => Number.isFinite(value) && (card.share || value > 0)))
    return <SampledCard {...card} samples={samples} scaleOf={card.share ? shareScale : logScale} />;
  const absent = timeline.every((each) => each[figure] === undefined);
  return <ChartFrame {...card}>{absent ? 'This layer has none.' : 'It is 0 or not finite.'}</ChartFrame>;
}

export function Layers({ history }: { history: History }): ReactNode {
  const { record, layerSamples: samples } = history;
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
  const timeline = timelines.get(layer)!;
  const shared = { history, subject: `${layer}, in ${runName(record)}` };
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
          <FigureChart key={figure.title} {...shared} {...figure} timeline={timeline} />
        ))}
        {HISTOGRAMS.map(({ of, title }) => (
          <HistogramsCard
            key={of}
            {...{ ...shared, title, step }}
            columns={timeline.map((each) => ({ step: each.step, histogram: each[of] }))}
          />
        ))}
      </div>
    </section>
  );
}
