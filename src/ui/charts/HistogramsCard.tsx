import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import type { Histogram } from '../../worker/protocol.ts';
import { count, measure } from '../wording.ts';
import { ChartFrame } from './ChartFrame.tsx';
import type { Readout } from './Cursor.tsx';
import type { Geometry } from './geometry.ts';
import { isDrawable, reachOf, rebinned, ROWS, thinned } from './histograms.ts';
import { Plot } from './Plot.tsx';
import { stepAt } from './rulers.ts';
import { exactly, linearScale } from './scale.ts';
import { useRunAxis } from './x-axis.ts';

const SHADES = 8;
/** Room at the right, for the histogram of one step. */
const BARS_WIDTH = 30;

interface Column {
  /** The place of its step. */
  x: number;
  /** From the bottom up. Empty where no value was finite. */
  shares: number[];
}

/** The square root lets a tail show beside a peak. */
function strengthsOf(shares: number[]): number[] {
  const peak = Math.max(...shares);
  return shares.map((share) => Math.sqrt(share / peak));
}

/** All cells of one shade are one path. */
function Cells({ columns, chosen, geometry }: { columns: Column[]; chosen?: Column; geometry: Geometry }): ReactNode {
  const { area, xOf } = geometry;
  const height = area.height / ROWS;
  const box = (left: number, right: number, row: number): string =>
    `M${left},${area.y + area.height - row * height}H${right}v${-height}H${left}z`;
  const paths = new Array<string>(SHADES + 1).fill('');
  for (const [at, { x, shares }] of columns.entries()) {
    const left = at > 0 ? xOf(columns[at - 1].x) : area.x;
    for (const [row, strength] of strengthsOf(shares).entries())
      paths[Math.ceil(SHADES * strength)] += box(left, xOf(x), row);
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
      {chosen && <path d={`M${xOf(chosen.x)},${area.y}v${area.height}`} stroke="var(--validation)" />}
    </g>
  );
}

interface Props {
  title: string;
  subject: string;
  history: History;
  columns: { step: number; histogram?: Histogram }[];
  step: number;
}

/** A histogram for each sampled step, as a column of shades, and that of `step` as bars. */
export function HistogramsCard({ history, columns, step, ...frame }: Props): ReactNode {
  const x = useRunAxis([history]);
  const course = x.courseOf(history)!;
  if (!columns.some(({ histogram }) => isDrawable(histogram))) {
    const absent = columns.every(({ histogram }) => !histogram);
    return <ChartFrame {...frame}>{absent ? 'This layer has none.' : 'None of them is finite.'}</ChartFrame>;
  }
  const shown = columns.filter((column) => course.shows(column.step));
  const y = linearScale(reachOf(shown.map(({ histogram }) => histogram).filter(isDrawable)));
  const drawn = ({ step, histogram }: Props['columns'][number]): Column => ({
    x: course.at(step),
    shares: isDrawable(histogram) ? rebinned(histogram, y.ticks[0], y.ticks.at(-1)!) : [],
  });
  const chosen = columns.find((column) => column.step === step);
  const { histogram } = chosen ?? {};
  const range = isDrawable(histogram) ? `${measure(histogram.min, 3)} to ${measure(histogram.max, 3)}` : 'none finite';

  function readoutAt(place: number): Readout {
    const column = columns.find((each) => each.step >= stepAt(course, place)) ?? columns.at(-1)!;
    const { min, max } = isDrawable(column.histogram) ? column.histogram : { min: NaN, max: NaN };
    return {
      heading: `step ${count(column.step)}`,
      lines: [
        ['Greatest', exactly(max)],
        ['Least', exactly(min)],
      ],
    };
  }

  return (
    <ChartFrame
      {...frame}
      x={x}
      entries={[{ label: range, about: `At step ${count(step)}` }]}
      savedEntries={[{ label: `at step ${count(step)}` }]}
    >
      <Plot label={`Histograms of ${frame.title} by ${x.name}`} right={BARS_WIDTH} {...{ x, y, readoutAt }}>
        {(geometry) => (
          <Cells
            columns={thinned(shown).map(drawn)}
            chosen={chosen && course.shows(step) ? drawn(chosen) : undefined}
            geometry={geometry}
          />
        )}
      </Plot>
    </ChartFrame>
  );
}
