import type { ReactNode } from 'react';
import { thinned } from '../charts/histograms.ts';
import { measure, percent } from '../wording.ts';
import { FIGURES, type Figure, type Timeline } from './layer-series.ts';

const [WIDTH, HEIGHT] = [64, 14];

/** Shares run from 0 to 1. Norms and ratios are on a log scale of their own. */
function Sparkline({
  timeline,
  figure,
  share,
  lastStep,
}: Figure & { timeline: Timeline; lastStep: number }): ReactNode {
  const points = thinned(timeline)
    .map((each) => ({ step: each.step, place: share ? (each[figure] ?? NaN) : Math.log10(each[figure] ?? NaN) }))
    .filter(({ place }) => Number.isFinite(place));
  const places = points.map(({ place }) => place);
  const low = share ? 0 : Math.min(...places);
  const span = share ? 1 : Math.max(1, Math.max(...places) - low);
  const line = points.map(({ step, place }) => `${(WIDTH * step) / lastStep},${HEIGHT * (1 - (place - low) / span)}`);
  return (
    <svg width={WIDTH} height={HEIGHT} overflow="visible" aria-hidden>
      <polyline points={line.join(' ')} fill="none" stroke="var(--training)" strokeWidth={1.25} />
    </svg>
  );
}

interface Props {
  timelines: Map<string, Timeline>;
  /** The sampled step whose figures are written out, and the newest. */
  step: number;
  lastStep: number;
  chosen: string;
  onChoose(name: string): void;
}

export function LayerTable({ timelines, step, lastStep, chosen, onChoose }: Props): ReactNode {
  function cell(timeline: Timeline, figure: Figure): ReactNode {
    if (timeline.every((each) => each[figure.figure] === undefined)) return null;
    const value = timeline.find((each) => each.step === step)?.[figure.figure];
    return (
      <>
        <Sparkline {...figure} timeline={timeline} lastStep={lastStep} />
        {value !== undefined && (
          <span data-faulty={!Number.isFinite(value)}>{figure.share ? percent(value, 0) : measure(value, 3)}</span>
        )}
      </>
    );
  }
  return (
    <div className="cells layer-table">
      <table>
        <thead>
          <tr>
            <th>Layer</th>
            {FIGURES.map(({ title }) => (
              <th key={title}>{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {[...timelines].map(([name, timeline]) => (
            <tr key={name} data-chosen={name === chosen} onClick={() => onChoose(name)}>
              <td title={name}>
                <label>
                  <input type="radio" name="layer" checked={name === chosen} onChange={() => onChoose(name)} />
                  {name}
                </label>
              </td>
              {FIGURES.map((figure) => (
                <td key={figure.title}>{cell(timeline, figure)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
