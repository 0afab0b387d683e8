import type { ReactNode } from 'react';
import { ComposedChart, usePlotArea, useXAxisScale, XAxis, YAxis } from 'recharts';
import type { Histogram } from '../../worker/protocol.ts';
import { MARGIN, stepAxis, valueAxis } from '../charts/axes.ts';
import { ChartFrame } from '../charts/ChartFrame.tsx';
import { ticksOver } from '../charts/rows.ts';
import { count, measure, runName } from '../wording.ts';
import type { LayerChartProps } from './FigureChart.tsx';
import { isDrawable, reachOf, rebinned, ROWS, thinned } from './layer-series.ts';

export const HISTOGRAMS = [
  { of: 'weights', title: 'Weights' },
  { of: 'activations', title: 'Activations' },
  { of: 'gradients', title: 'Gradients' },
] as const;

const SHADES = 8;
/** Room at the right, for the histogram of one step. */
const BARS_WIDTH = 30;

interface Column {
  step: number;
  /** From the bottom up. Empty where no value was finite. */
  shares: number[];
}

/** The square root lets a tail show beside a peak. */
function strengthsOf(shares: number[]): number[] {
  const peak = Math.max(...shares);
  return shares.map((share) => Math.sqrt(share / peak));
}

/** Goes inside a chart. All cells of one shade are one path. */
function Cells({ columns, chosen }: { columns: Column[]; chosen?: Column }): ReactNode {
  const [area, scale] = [usePlotArea(), useXAxisScale()];
  if (!area || !scale) return null;
  const height = area.height / ROWS;
  const box = (left: number, right: number, row: number): string =>
    `M${left},${area.y + area.height - row * height}H${right}v${-height}H${left}z`;
  const paths = new Array<string>(SHADES + 1).fill('');
  for (const [at, { step, shares }] of columns.entries()) {
    const [left, right] = [scale(columns[at - 1]?.step ?? 0) ?? 0, scale(step) ?? 0];
    for (const [row, strength] of strengthsOf(shares).entries())
      paths[Math.ceil(SHADES * strength)] += box(left, right, row);
  }
  const edge = area.x + area.width + 3;
  const bars = strengthsOf(chosen?.shares ?? []).map((strength, row) =>
    box(edge, edge + (BARS_WIDTH - 4) * strength ** 2, row),
  );
  return (
    <g className="histogram" shapeRendering="crispEdges">
      {paths.slice(1).map((path, shade) => (
        <path key={shade} d={path} fill="var(--training)" fillOpacity={(shade + 1) / SHADES} />
      ))}
      <path d={bars.join('')} fill="var(--validation)" />
      {chosen && <path d={`M${scale(chosen.step)},${area.y}v${area.height}`} stroke="var(--validation)" />}
    </g>
  );
}

type Props = LayerChartProps & (typeof HISTOGRAMS)[number] & { step: number };

/** A histogram for each sampled step, as a column of shades, and that of `step` as bars. */
export function HistogramChart({ record, layer, timeline, of, title, step }: Props): ReactNode {
  const frame = { title, subject: `${layer}, in ${runName(record)}` };
  const histograms = timeline.map((each) => each[of]).filter(isDrawable);
  if (histograms.length === 0) {
    const absent = timeline.every((each) => !each[of]);
    return <ChartFrame {...frame}>{absent ? 'This layer has none.' : 'None of them is finite.'}</ChartFrame>;
  }
  const ticks = ticksOver(...reachOf(histograms));
  const sharesOf = (histogram?: Histogram): number[] =>
    isDrawable(histogram) ? rebinned(histogram, ticks[0], ticks.at(-1)!) : [];
  const columns = thinned(timeline).map((each) => ({ step: each.step, shares: sharesOf(each[of]) }));
  const chosen = timeline.find((each) => each.step === step)?.[of];
  const range = isDrawable(chosen) ? `${measure(chosen.min, 3)} to ${measure(chosen.max, 3)}` : 'none finite';
  return (
    <ChartFrame
      {...frame}
      entries={[{ label: range, about: `At step ${count(step)}` }]}
      savedEntries={[{ label: `at step ${count(step)}` }]}
    >
      <ComposedChart
        responsive
        className="plot"
        data={columns}
        margin={{ ...MARGIN, right: BARS_WIDTH }}
        aria-label={`Histograms of the ${of} by step`}
      >
        <XAxis {...stepAxis(timeline.at(-1)?.step)} interval="preserveStartEnd" allowDataOverflow />
        <YAxis {...valueAxis(ticks, (value) => measure(value, 3))} allowDataOverflow />
        <Cells columns={columns} chosen={{ step, shares: sharesOf(chosen) }} />
      </ComposedChart>
    </ChartFrame>
  );
}
