import { memo, useState, type ReactNode } from 'react';
import { MOST_NAMES } from '../../runs/logged.ts';
import { ChartControls } from '../charts/ChartControls.tsx';
import { byName, chartsOf } from '../charts/charts.ts';
import type { Entrant } from './choice.ts';
import { comparedCharts } from './finals.ts';
import { PlotsCard, StepCard } from './OverlayCards.tsx';
import { SHOWN, type Shown } from './traces.ts';

interface Props {
  entrants: Entrant[];
}

function View({ entrants }: Props): ReactNode {
  const [shown, setShown] = useState<Shown>(SHOWN[0]);
  const histories = entrants.map(({ history }) => history);
  const plots = [...new Set(histories.flatMap(({ logged }) => [...logged.plots.keys()]))];
  const crowded = chartsOf(histories).crowded || plots.length > MOST_NAMES;
  const unvalidated = shown === 'Validation' && histories.every(({ validations }) => validations.length === 0);
  return (
    <>
      <ChartControls>
        <select aria-label="Curves to show" value={shown} onChange={({ target }) => setShown(target.value as Shown)}>
          {SHOWN.map((each) => (
            <option key={each}>{each}</option>
          ))}
        </select>
      </ChartControls>
      <div className="compare-charts">
        {comparedCharts(histories).map((chart) => (
          <StepCard key={chart.key} chart={chart} entrants={entrants} shown={shown} />
        ))}
        {plots
          .slice(0, MOST_NAMES)
          .sort(byName)
          .map((name) => (
            <PlotsCard key={name} name={name} entrants={entrants} />
          ))}
        {unvalidated && <p className="hint">None of these runs has validated yet.</p>}
        {crowded && <p className="hint">Only the first {MOST_NAMES} names of numbers, and of all else, get a card.</p>}
      </div>
    </>
  );
}

const same = (a: Entrant, b: Entrant): boolean => a.history === b.history && a.letter === b.letter;

/** A run that trains, and is not among these, costs no drawing. */
export const CurvesView = memo(
  View,
  ({ entrants: before }, { entrants: now }) =>
    before.length === now.length && now.every((each, at) => same(each, before[at])),
);
