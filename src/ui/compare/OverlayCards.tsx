// The cards that lay several runs over each other: a chart by step, and a plot that their hooks have logged.
import { memo, type ReactNode } from 'react';
import { ChartFrame } from '../charts/ChartFrame.tsx';
import type { Chart } from '../charts/charts.ts';
import { scaleFor, useLogScale, useSmoothing } from '../charts/choices.ts';
import type { KeyEntry } from '../charts/key.ts';
import { drawingOf, pointsIn } from '../charts/logged-plot.ts';
import { markEntries } from '../charts/marks.ts';
import { useATaskLater } from '../charts/own-task.ts';
import { exactly, extentOf, linearScale, logScale, ticksOver, type Scale } from '../charts/scale.ts';
import { squeezedScale, squeezeEntries } from '../charts/squeeze.ts';
import { usePlaceAxis, useRunAxis } from '../charts/x-axis.ts';
import { count, counted, runName } from '../wording.ts';
import type { Entrant } from './choice.ts';
import { OverlayPlot } from './OverlayPlot.tsx';
import { MOST_RANGES } from './TraceLines.tsx';
import { marksOfAll, tracesOf, type Shown, type Trace } from './traces.ts';

const subjectOf = (entrants: Entrant[]): string =>
  entrants.length > 3
    ? counted(entrants.length, 'run')
    : entrants.map(({ history }) => runName(history.record)).join(' vs ');

const keyOf = (entrants: Entrant[], traces: Trace[]): KeyEntry[] =>
  entrants
    .filter((entrant) => traces.some(({ letter }) => letter === entrant.letter))
    .map(({ history, letter, look }) => ({ label: `${letter}: ${runName(history.record)}`, look }));

function valueScale(chart: Chart, traces: Trace[], log: boolean, zoomed: boolean): Scale {
  const withRanges = traces.length <= MOST_RANGES;
  const rows = traces
    .flatMap(({ line, validations }): Trace['line'] => [...line, ...validations])
    .filter(({ y }) => Number.isFinite(y))
    .map(({ x, y, range }) => ({ x, range: extentOf(withRanges && range ? [y, ...range] : [y]) }));
  const squeezed = chart.vital && !log && squeezedScale(rows.sort((a, b) => a.x - b.x));
  const values = rows.flatMap(({ range }) => range);
  return squeezed || scaleFor(chart, values, log, zoomed);
}

interface Props {
  chart: Chart;
  entrants: Entrant[];
  shown: Shown;
}

function Overlay({ chart, entrants, shown }: Props): ReactNode {
  const x = useRunAxis(entrants.map(({ history }) => history));
  const [log, smoothing] = [useLogScale(chart), useSmoothing(chart)];
  const traces = tracesOf(chart, entrants, shown, x, smoothing);
  if (traces.length === 0) return null;
  const marks = marksOfAll(entrants, x);
  const y = valueScale(chart, traces, log.on, x.zoomed);
  const faulty = traces.filter(({ fault }) => fault);
  const faults = faulty.map(({ letter, fault }) => `${letter}: NaN or ∞, first at step ${count(fault!.step)}`);
  const notes = [
    smoothing > 0 && traces.some(({ line }) => line.length > 0) && 'Training curves are smoothed.',
    traces.some(({ validations }) => validations.length > 0) && 'Markers are validations.',
    ...faults.map((fault) => `× ${fault}`),
  ].flatMap((label) => (label ? [{ label }] : []));
  return (
    <ChartFrame
      {...{ x, log }}
      title={chart.title}
      subject={subjectOf(entrants)}
      reading={
        faulty.length > 0 && (
          <span className="reading non-finite" title={faults.join('\n')}>
            × NaN or ∞ in {faulty.map(({ letter }) => letter).join(', ')}
          </span>
        )
      }
      entries={squeezeEntries(y)}
      savedEntries={[...keyOf(entrants, traces), ...markEntries(marks), ...notes]}
    >
      <OverlayPlot
        {...{ x, y, traces, marks }}
        label={`${chart.title} by ${x.name}, for each run`}
        describe={x.describe}
        low={chart.share}
      />
    </ChartFrame>
  );
}

const KeptOverlay = memo(Overlay);

export function StepCard(props: Props): ReactNode {
  const late = useATaskLater(props);
  return late && <KeptOverlay {...late} />;
}

export function PlotsCard({ name, entrants }: { name: string; entrants: Entrant[] }): ReactNode {
  const logged = entrants.flatMap(({ history, letter, look }) => {
    const plot = history.logged.plots.get(name)?.plot;
    return plot ? [{ letter, look, plot }] : [];
  });
  // The runs share an axis, which is logarithmic only if all of them ask for that.
  const logX = logged.every(({ plot }) => plot.xScale === 'log');
  const drawn = logged.flatMap(({ plot, ...run }) => {
    const drawing = drawingOf({ ...plot, xScale: logX ? 'log' : 'linear' });
    return typeof drawing === 'string' ? [] : [{ ...run, drawing }];
  });
  const { xAt = Number, xLabel = 'x', yLabel = 'y' } = drawn.at(0)?.drawing ?? {};
  const places = drawn.flatMap(({ drawing }) => drawing.points.map((point) => point.x));
  const x = usePlaceAxis(xLabel, places, ticksOver(...extentOf(places), Number(logX)), xAt);
  const log = useLogScale({ key: `plot ${name}` });
  if (drawn.length === 0) return null;
  const traces = drawn.map(({ drawing, ...run }): Trace => {
    const line = pointsIn(drawing.points, x.domain);
    const readAt = (place: number): string | undefined =>
      line.filter((point) => point.x === place).map(({ y }) => exactly(y))[0];
    return { ...run, line, validations: [], readAt };
  });
  return (
    <ChartFrame
      {...{ x, log }}
      title={name}
      subject={subjectOf(entrants)}
      entries={[{ label: `${yLabel} by ${xLabel}` }]}
      savedEntries={keyOf(entrants, traces)}
    >
      <OverlayPlot
        {...{ x, traces }}
        y={(log.on ? logScale : linearScale)(traces.flatMap(({ line }) => line.map(({ y }) => y)))}
        label={`${name}: ${yLabel} by ${xLabel}, for each run`}
        describe={(place) => `${xLabel} ${exactly(xAt(place))}`}
      />
    </ChartFrame>
  );
}
