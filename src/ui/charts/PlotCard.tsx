// A curve that a hook has logged whole.
import type { ReactNode } from 'react';
import { measure } from '../wording.ts';
import { ChartFrame } from './ChartFrame.tsx';
import { useLogScale } from './choices.ts';
import type { KeyEntry } from './key.ts';
import { pointsIn, type Drawing } from './logged-plot.ts';
import { isPlaced, linePath, MOST_DOTS } from './paths.ts';
import { Plot } from './Plot.tsx';
import { exactly, linearScale, logScale } from './scale.ts';
import { usePlaceAxis } from './x-axis.ts';

const MARK = { colour: 'var(--validation)', dashes: '4 3', upright: true };

function keyOf({ xLabel, yLabel, xAt, mark }: Drawing): KeyEntry[] {
  const axes = { label: [yLabel, xLabel].filter(Boolean).join(' by ') };
  return mark ? [axes, { label: '', value: mark.label || measure(xAt(mark.x), 3), look: MARK }] : [axes];
}

interface Props {
  title: string;
  subject: string;
  reading: ReactNode;
  drawing: Drawing;
}

export function PlotCard({ drawing, ...frame }: Props): ReactNode {
  const { xTicks, xAt, mark, xLabel = 'x', yLabel = 'y' } = drawing;
  const places = drawing.points.map((point) => point.x);
  const x = usePlaceAxis(xLabel, places, xTicks, xAt);
  const log = useLogScale({ key: `plot ${frame.title}` });
  const points = pointsIn(drawing.points, x.domain);
  const marked = mark && pointsIn([mark], x.domain).at(0);
  return (
    <ChartFrame {...frame} x={x} log={log} entries={keyOf(drawing)}>
      <Plot
        label={`${frame.title}: ${yLabel} by ${xLabel}`}
        x={x}
        y={(log.on ? logScale : linearScale)(points.map(({ y }) => y))}
        readoutAt={(place) => {
          const point = points.find((each) => each.x === place);
          return { heading: `${xLabel} ${exactly(xAt(place))}`, lines: [[yLabel, point && exactly(point.y)]] };
        }}
      >
        {({ area, xOf, yOf }) => {
          const pixels = points.map((point) => ({ x: xOf(point.x), y: yOf(point.y) }));
          return (
            <g stroke="var(--training)" strokeWidth={1.75} fill="none">
              <path d={linePath(pixels)} />
              {pixels.length <= MOST_DOTS &&
                pixels.filter(isPlaced).map((pixel, at) => <circle key={at} cx={pixel.x} cy={pixel.y} r={1.5} />)}
              {marked && (
                <path
                  d={`M${xOf(marked.x)},${area.y}v${area.height}`}
                  stroke={MARK.colour}
                  strokeWidth={1.5}
                  strokeDasharray={MARK.dashes}
                />
              )}
            </g>
          );
        }}
      </Plot>
    </ChartFrame>
  );
}
