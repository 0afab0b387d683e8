// The cards that lay several runs over each other: a chart by step, and a plot that their hooks have logged.
import type { ReactNode } from 'react';
import { placeAxis, scaleOf, stepAxis, type Scale } from '../charts/axes.ts';
import { ChartFrame } from '../charts/ChartFrame.tsx';
import type { Chart } from '../charts/charts.ts';
import type { KeyEntry } from '../charts/key.ts';
import { drawingOf } from '../charts/logged-plot.ts';
import { markEntries } from '../charts/marks.ts';
import { ticksOver } from '../charts/rows.ts';
import { squeezedScale, squeezeEntries } from '../charts/squeeze.ts';
import { count, counted, measure, runName } from '../wording.ts';
import type { Entrant } from './choice.ts';
import { OverlayPlot } from './OverlayPlot.tsx';
import { marksOfAll, tracesOf, type Shown, type Trace } from './traces.ts';

const subjectOf = (entrants: Entrant[]): string =>
  entrants.length > 3
    ? counted(entrants.length, 'run')
    : entrants.map(({ history }) => runName(history.record)).join(' vs ');

const keyOf = (entrants: Entrant[], traces: Trace[]): KeyEntry[] =>
  entrants
    .filter((entrant) => traces.some(({ letter }) => letter === entrant.letter))
    .map(({ history, letter, look }) => ({ label: `${letter}: ${runName(history.record)}`, look }));

/** Ticks over the finite values, and over `also`. */
function ticksOf(traces: Trace[], axis: 'x' | 'y', also: number[], leastGap = 0): number[] {
  const all = traces.flatMap(({ line, validations }) => [...line, ...validations].map((place) => place[axis]));
  const values = [...also, ...all.filter(Number.isFinite)];
  return ticksOver(
    values.reduce((a, b) => Math.min(a, b)),
    values.reduce((a, b) => Math.max(a, b)),
    leastGap,
  );
}

function valueScale({ share, vital }: Chart, traces: Trace[]): Scale {
  const places = traces
    .flatMap(({ line, validations }) => [...line, ...validations])
    .filter(({ y }) => Number.isFinite(y));
  const squeezed = vital && squeezedScale(places.sort((a, b) => a.x - b.x).map(({ y }) => ({ range: [y, y] })));
  return squeezed || scaleOf(share, ticksOf(traces, 'y', [0]));
}

export function StepCard({ chart, entrants, shown }: { chart: Chart; entrants: Entrant[]; shown: Shown }): ReactNode {
  const traces = tracesOf(chart, entrants, shown);
  if (traces.length === 0) return null;
  const marks = marksOfAll(entrants);
  const scale = valueScale(chart, traces);
  const lastStep = Math.max(...entrants.map(({ history }) => history.metrics.steps));
  const faulty = traces.filter(({ faultAt }) => faultAt !== undefined);
  const faults = faulty.map(({ letter, faultAt }) => `${letter}: NaN or ∞, first at step ${count(faultAt!)}`);
  const notes = [
    !chart.exact && traces.some(({ line }) => line.length > 0) && 'Training curves are smoothed.',
    traces.some(({ validations }) => validations.length > 0) && 'Markers are validations.',
    ...faults.map((fault) => `× ${fault}`),
  ].flatMap((label) => (label ? [{ label }] : []));
  return (
    <ChartFrame
      title={chart.title}
      subject={subjectOf(entrants)}
      reading={
        faulty.length > 0 && (
          <span className="reading non-finite" title={faults.join('\n')}>
            × NaN or ∞ in {faulty.map(({ letter }) => letter).join(', ')}
          </span>
        )
      }
      entries={squeezeEntries(scale)}
      savedEntries={[...keyOf(entrants, traces), ...markEntries(marks), ...notes]}
    >
      <OverlayPlot
        {...scale}
        label={`${chart.title} by step, for each run`}
        traces={traces}
        marks={marks}
        xAxis={stepAxis(lastStep, marks)}
        where={(step) => `Step ${count(step)}`}
      />
    </ChartFrame>
  );
}

export function PlotCard({ name, entrants }: { name: string; entrants: Entrant[] }): ReactNode {
  const logged = entrants.flatMap(({ history, letter, look }) => {
    const plot = history.logged.plots.get(name)?.plot;
    return plot ? [{ letter, look, plot }] : [];
  });
  // The runs share an axis, which is logarithmic only if all of them ask for that.
  const log = logged.every(({ plot }) => plot.xScale === 'log');
  const drawn = logged.flatMap(({ plot, ...run }) => {
    const drawing = drawingOf({ ...plot, xScale: log ? 'log' : 'linear' });
    return typeof drawing === 'string' ? [] : [{ ...run, drawing }];
  });
  if (drawn.length === 0) return null;
  const traces = drawn.map(({ drawing, ...run }) => ({ ...run, line: drawing.points, validations: [] }));
  const { xAt, xLabel = 'x', yLabel = 'y' } = drawn[0].drawing;
  return (
    <ChartFrame
      title={name}
      subject={subjectOf(entrants)}
      xLabel={xLabel}
      entries={[{ label: `${yLabel} by ${xLabel}` }]}
      savedEntries={keyOf(entrants, traces)}
    >
      <OverlayPlot
        {...scaleOf(false, ticksOf(traces, 'y', []))}
        label={`${name}: ${yLabel} by ${xLabel}, for each run`}
        traces={traces}
        marks={[]}
        xAxis={placeAxis(ticksOf(traces, 'x', [], log ? 1 : 0), xAt)}
        where={(place) => `${xLabel} ${measure(xAt(place))}`}
      />
    </ChartFrame>
  );
}
