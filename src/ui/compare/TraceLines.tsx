import type { ReactNode } from 'react';
import { Curve, DefaultZIndexes, usePlotArea, useXAxisScale, useYAxisScale, ZIndexLayer } from 'recharts';
import type { Scale } from '../charts/axes.ts';
import { Marker } from '../charts/Swatch.tsx';
import { apart, thinned, type Place, type Trace } from './traces.ts';

/** The markers of all runs share the width of the chart. */
const MOST_MARKERS = 48;
const MOST_VALIDATIONS = 256;
const LETTER = { x: 12, y: 10 };

/** Goes inside a chart. A `Line` for each run would have recharts lay all of them out again as each one arrives. */
export function TraceLines({
  traces,
  place = (value) => value,
}: { traces: Trace[] } & Pick<Scale, 'place'>): ReactNode {
  const [area, xScale, yScale] = [usePlotArea(), useXAxisScale(), useYAxisScale()];
  if (!area || !xScale || !yScale) return null;
  const toPixels = ({ x, y }: Place): Place => ({
    x: xScale(x) ?? NaN,
    y: Number.isFinite(y) ? yScale(place(y))! : NaN,
  });
  const drawable = ({ y }: Place): boolean => Number.isFinite(y);

  const drawn = traces.map(({ line, validations, faultAt, ...run }) => {
    // With no training curve to follow, the validations make the line.
    const points = (line.length > 0 ? line : thinned(validations, MOST_VALIDATIONS)).map(toPixels);
    const markers = thinned(validations.filter(drawable), Math.ceil(MOST_MARKERS / traces.length)).map(toPixels);
    return { ...run, points, markers, fault: faultAt && xScale(faultAt) };
  });
  const ends = drawn.flatMap(({ points, ...run }) =>
    points
      .filter(drawable)
      .slice(-1)
      .map((end) => ({ ...run, ...end })),
  );

  return (
    <ZIndexLayer zIndex={DefaultZIndexes.line}>
      {drawn.map(({ letter, look, points, markers, fault }) => (
        <g key={letter} className="trace" data-run={letter}>
          <Curve
            // The path of a single point has no length, and a round cap makes a dot of it.
            {...(points.length > 1
              ? { strokeWidth: 1.6, strokeDasharray: look.dashes }
              : { strokeWidth: 5, strokeLinecap: 'round' })}
            points={points}
            fill="none"
            stroke={look.colour}
          />
          {markers.map((marker, index) => (
            <Marker key={index} look={look} {...marker} />
          ))}
          {fault && <path d={`M${fault - 4},${area.y}l8,8m0,-8l-8,8`} stroke={look.colour} strokeWidth={2} />}
        </g>
      ))}
      {apart(ends, LETTER, area.y + 2, area.y + area.height - 2).map(({ letter, look, x, y }) => (
        <text key={letter} x={x + 6} y={y + 3.5} fontSize={10} fontWeight={700} fill={look.colour}>
          {letter}
        </text>
      ))}
    </ZIndexLayer>
  );
}
