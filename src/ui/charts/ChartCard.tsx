import { memo, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { examineStep, withSteps } from '../state/examinations.ts';
import { useRuns } from '../state/runs.ts';
import { count, counted, runName } from '../wording.ts';
import { ChartFrame } from './ChartFrame.tsx';
import { lastReading, LOSS, validationNear, validationsOf, type Chart } from './charts.ts';
import { scaleFor, useLogScale, useSmoothing } from './choices.ts';
import type { Readout } from './Cursor.tsx';
import { pointsOf, type Reading } from './curve.ts';
import type { KeyEntry } from './key.ts';
import { markEntries, marksOf, placeMarks } from './marks.ts';
import { Plot } from './Plot.tsx';
import { firstFault, overlay, valuesIn, withMarks } from './rows.ts';
import { stepAt } from './rulers.ts';
import { briefly, exactly } from './scale.ts';
import { BARS, Series } from './Series.tsx';
import { spikeNear } from './spikes.ts';
import { squeezedScale, squeezeEntries, withinRange } from './squeeze.ts';
import { SOLID, type Look } from './Swatch.tsx';
import { useRunAxis } from './x-axis.ts';

interface Props {
  chart: Chart;
  history?: History;
}

const TRAINING: Look = { colour: 'var(--training)', dashes: SOLID };
const VALIDATION: Look = { colour: 'var(--validation)', marker: 'circle' };
const RANGE: KeyEntry = { label: 'range before smoothing', look: { colour: 'var(--training-raw)', dashes: SOLID } };
const NOT_FINITE: Look = { colour: 'var(--bad)', dashes: SOLID };
const RESCALED: KeyEntry = { label: 'skipped by loss scaling', look: { colour: 'var(--faint)', dashes: SOLID } };
const NO_MARKS = new Uint8Array(0);

/** A card is drawn again only for new steps, so the history that it holds may lack the newest checkpoints. */
function examineSpike(aim: number, reach: number): void {
  const { open } = useRuns.getState();
  if (open) void withSteps(open).then((history) => examineStep(history, spikeNear(history.metrics, aim, reach)));
}

function Card({ chart, history }: Required<Props>): ReactNode {
  const { title, about, share } = chart;
  const [x, log, smoothing] = [useRunAxis([history]), useLogScale(chart), useSmoothing(chart)];
  const course = x.courseOf(history)!;
  const values = chart.values?.(history);
  const curve = values?.curve;
  const held = validationsOf(chart, history);
  const marked = chart.vital ? history.metrics.marks : NO_MARKS;
  const points = values ? pointsOf(values, { window: course.window, smoothing }) : [];
  const plain = overlay(
    withMarks(points, marked, course.window?.[0]),
    held.filter(({ step }) => course.shows(step)),
  );
  const squeezed = chart.vital ? squeezedScale(plain) : undefined;
  const rows = squeezed ? plain.map(withinRange) : plain;
  const marks = marksOf(history.record);
  const y = (!log.on && squeezed) || scaleFor(chart, valuesIn(rows), log.on, x.zoomed);
  const blownUp = squeezed && !x.zoomed && Number.isFinite(curve?.lastValue);
  const drawn = blownUp ? rows.findLast(({ range }) => range)?.smoothed : null;
  const [training, validation] = [drawn ?? lastReading(chart, curve), held.at(-1)?.value];
  const faultAt = firstFault(curve?.firstNonFinite, marked);
  const fault = faultAt && `NaN or ∞, first at step ${count(faultAt)}`;

  const entries: KeyEntry[] = [];
  if (training !== undefined) {
    const value = briefly(training, share);
    entries.push({ label: 'training', kind: 'training', value, look: TRAINING, about: 'Smoothed' });
  }
  if (validation !== undefined)
    entries.push({ label: 'validation', kind: 'validation', value: briefly(validation, share), look: VALIDATION });
  if (rows.some(({ rescaled }) => rescaled)) entries.push(RESCALED);
  entries.push(...squeezeEntries(y));

  function readoutAt(place: number, reach: number): Readout {
    const step = stepAt(course, place);
    const row = rows.find((each) => each.step >= step);
    const line = (label: string, reading?: Reading): Readout['lines'][number] => [
      reading?.step === step ? label : `${label}, step ${count(reading?.step ?? 0)}`,
      reading && exactly(reading.value, share),
    ];
    return {
      heading: x.describe(place),
      lines: [
        line('Training', values?.at(step)),
        ['Smoothed', smoothing > 0 && row?.smoothed != null && briefly(row.smoothed, share)],
        line('Validation', validationNear(held, step, reach)),
        ...BARS.map(({ counts, label }): Readout['lines'][number] => [
          label,
          row?.[counts] ? counted(row[counts], 'step') : undefined,
        ]),
      ],
      low: share,
      hint: chart === LOSS ? 'Click or Enter examines' : undefined,
    };
  }

  return (
    <ChartFrame
      {...{ title, entries, log, x }}
      subject={runName(history.record)}
      reading={fault && <span className="reading non-finite">{fault}</span>}
      savedEntries={[
        ...(training === undefined ? [] : [RANGE]),
        ...(fault ? [{ label: fault, look: NOT_FINITE }] : []),
        ...markEntries(marks),
      ]}
    >
      {rows.length === 0 && !x.zoomed ? (
        about
      ) : (
        <Plot
          {...{ x, y, readoutAt }}
          label={`${title} by ${x.name}`}
          marks={placeMarks(marks, course)}
          onPick={chart === LOSS ? examineSpike : undefined}
        >
          {(geometry) => <Series rows={rows} at={course.at} geometry={geometry} />}
        </Plot>
      )}
    </ChartFrame>
  );
}

const KeptCard = memo<Required<Props> & { revision: string }>(
  Card,
  (before, now) => before.revision === now.revision && before.history.metrics === now.history.metrics,
);

export function ChartCard({ chart, history }: Props): ReactNode {
  if (!history) {
    return (
      <ChartFrame title={chart.title} subject="">
        {chart.about}
      </ChartFrame>
    );
  }
  // A history grows in place, so this says when there is more to draw.
  const revision = [
    history.metrics.steps,
    history.validations.length,
    history.record.edits?.length,
    runName(history.record),
    history.logged.series.get(chart.title)?.length,
  ];
  return <KeptCard chart={chart} history={history} revision={String(revision)} />;
}
