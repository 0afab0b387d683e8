// Where each run ended, as rows of the table.
import type { History } from '../../runs/history.ts';
import { chartsOf, lastReading, RATE, validationsOf, type Chart } from '../charts/charts.ts';
import { briefly } from '../charts/scale.ts';
import { count, measure } from '../wording.ts';

export interface Final {
  name: string;
  /** One for each run, which is absent where it has no such value. */
  cells: ({ text: string; best: boolean } | undefined)[];
}

type Values = (number | null | undefined)[];

export function comparedCharts(histories: History[]): Chart[] {
  const { first, others } = chartsOf(histories);
  const own = others.filter(({ key }) => key === 'accuracy');
  return [...first, ...own, RATE, ...others.slice(own.length)];
}

/** Nobody knows whether a user's own metric should rise or fall. */
const BEST: Record<string, typeof Math.min | undefined> = { loss: Math.min, accuracy: Math.max };

function rowOf(name: string, values: Values, write: (value: number) => string, pick?: typeof Math.min): Final {
  const known = values.filter((value) => value != null);
  const best = new Set(known).size > 1 ? pick?.(...known.filter(Number.isFinite)) : undefined;
  const cellOf = (value: number): Final['cells'][number] => ({
    text: write(value),
    best: Number.isFinite(value) && value === best,
  });
  return { name, cells: values.map((value) => (value == null ? undefined : cellOf(value))) };
}

export function finalsOf(histories: History[]): Final[] {
  const measured = comparedCharts(histories).flatMap((chart) => {
    const exact = (value: number): string => briefly(value, chart.share);
    const training = histories.map((history) => lastReading(chart, chart.values?.(history)?.curve));
    const validation = histories.map((history) => validationsOf(chart, history).at(-1)?.value);
    return [
      rowOf(chart.title, training, exact, BEST[chart.key]),
      rowOf(`${chart.title}, validation`, validation, exact, BEST[chart.key]),
    ];
  });
  const records = histories.map(({ record }) => record);
  const rows = [
    rowOf(
      'Steps',
      records.map(({ step }) => step),
      count,
    ),
    rowOf(
      'Last validated at',
      histories.map(({ validations }) => validations.at(-1)?.step),
      count,
    ),
    ...measured,
    rowOf(
      'Parameters',
      records.map(({ parameters }) => parameters),
      count,
    ),
    rowOf(
      'ms a step',
      records.map(({ summary }) => summary?.msPerStep),
      (ms) => measure(ms, 3),
    ),
  ];
  return rows.filter(({ cells }) => cells.some(Boolean));
}
