// A chart of a figure that is measured at some steps only, such as a layer's or a replica's.
import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { count } from '../wording.ts';
import { ChartFrame } from './ChartFrame.tsx';
import type { Readout } from './Cursor.tsx';
import type { KeyEntry } from './key.ts';
import { markEntries, marksOf, placeMarks } from './marks.ts';
import { Plot } from './Plot.tsx';
import type { Row } from './rows.ts';
import { stepAt } from './rulers.ts';
import { exactly, type Scale } from './scale.ts';
import { Series } from './Series.tsx';
import { useRunAxis } from './x-axis.ts';

export interface Sample {
  step: number;
  value: number;
  /** Drawn as a band behind the line. */
  range?: [number, number];
}

interface Props {
  title: string;
  subject: string;
  history: History;
  samples: Sample[];
  share?: boolean;
  scaleOf(values: number[]): Scale;
  savedEntries?: KeyEntry[];
}

export function SampledCard({ history, samples, share, scaleOf, savedEntries = [], ...frame }: Props): ReactNode {
  const x = useRunAxis([history]);
  const course = x.courseOf(history)!;
  const shown = samples.filter(({ step }) => course.shows(step));
  const rows = shown.map(({ step, value, range = null }): Row => ({ step, smoothed: value, range, nonFinite: 0 }));
  const y = scaleOf(shown.flatMap(({ value, range = [] }) => [value, ...range]));
  const marks = marksOf(history.record);

  function readoutAt(place: number): Readout {
    const wanted = stepAt(course, place);
    const { step, value, range } = samples.findLast((each) => each.step <= wanted) ?? samples[0];
    return {
      heading: `step ${count(step)}`,
      lines: [
        ['Value', exactly(value, share)],
        ['Greatest', range && exactly(range[1], share)],
        ['Least', range && exactly(range[0], share)],
      ],
    };
  }

  return (
    <ChartFrame {...frame} x={x} savedEntries={[...savedEntries, ...markEntries(marks)]}>
      {samples.length === 0 ? (
        'No step has been sampled yet.'
      ) : (
        <Plot label={`${frame.title} by ${x.name}`} marks={placeMarks(marks, course)} {...{ x, y, readoutAt }}>
          {(geometry) => <Series rows={rows} at={course.at} geometry={geometry} />}
        </Plot>
      )}
    </ChartFrame>
  );
}
