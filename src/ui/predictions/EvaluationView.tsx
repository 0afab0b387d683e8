// How the model does on every held-out example.
import { useCallback, useMemo, useState, type ReactNode } from 'react';
import type { Evaluation } from '../../worker/protocol.ts';
import { usePages } from '../pages.tsx';
import { useAnswer } from '../state/answer.ts';
import { Waiting } from '../Waiting.tsx';
import { count, percent } from '../wording.ts';
import { Cells } from './Cells.tsx';
import { ClassTable } from './ClassTable.tsx';
import { ConfusionMatrix } from './ConfusionMatrix.tsx';
import type { Model } from './model.ts';
import { Scatter } from './Scatter.tsx';
import { classScores, placesOf, type Cell } from './scores.ts';

const PAGE = 12;

interface Evaluated {
  model: Model;
  evaluation: Evaluation;
}

function Examples({ model, evaluation, cell, onLeave }: Evaluated & { cell?: Cell; onLeave(): void }): ReactNode {
  const places = useMemo(() => placesOf(evaluation, cell), [evaluation, cell]);
  const { shown, pager } = usePages(places, PAGE, 'examples');
  const wanted = JSON.stringify(shown);
  const items = useAnswer(
    useCallback(
      (signal: AbortSignal) => model.ask((inspector) => inspector.examples(JSON.parse(wanted)), signal),
      [model, wanted],
    ),
  );
  const { classes } = evaluation;
  const worst = classes ? 'Most confident mistakes' : 'Largest errors';
  const title = cell && classes ? `${classes[cell.truth]} predicted as ${classes[cell.predicted]}` : worst;
  return (
    <figure className="card predictions chosen-examples" aria-label="Examples" aria-busy={items.pending}>
      <figcaption>
        <h3 title={title}>{title}</h3>
        {cell && (
          <button className="text-button" onClick={onLeave}>
            All mistakes
          </button>
        )}
        {pager}
      </figcaption>
      {places.length === 0 && <p className="placeholder">There are none.</p>}
      {places.length > 0 && (items.value ? <Cells items={items.value} columns={PAGE / 2} /> : <Waiting {...items} />)}
    </figure>
  );
}

function Report({ model, evaluation, subject }: Evaluated & { subject: string }): ReactNode {
  const [cell, choose] = useState<Cell>();
  const scores = useMemo(() => classScores(evaluation), [evaluation]);
  const { split, whole, truth, classes } = evaluation;
  const right = scores.reduce((sum, each) => sum + each.right, 0);
  return (
    <div className="evaluation" tabIndex={0}>
      <p className="hint">
        {classes && <b>{percent(right / truth.length)} right. </b>}
        {whole ? 'All' : 'The first'} {count(truth.length)} {split === 'train' ? 'training' : 'validation'} examples,
        with the weights of step {count(model.step)}.
      </p>
      {classes ? (
        <ConfusionMatrix evaluation={evaluation} scores={scores} chosen={cell} onChoose={choose} />
      ) : (
        <Scatter evaluation={evaluation} subject={subject} />
      )}
      <Examples key={JSON.stringify(cell)} {...{ model, evaluation, cell }} onLeave={() => choose(undefined)} />
      {classes && <ClassTable scores={scores} />}
    </div>
  );
}

export function EvaluationView({ model, subject }: { model: Model; subject: string }): ReactNode {
  const evaluated = useAnswer(
    useCallback(async () => ({ model, evaluation: await model.ask((inspector) => inspector.evaluate()) }), [model]),
  );
  if (!evaluated.value) return <Waiting {...evaluated}>Predicting every example…</Waiting>;
  const { evaluation } = evaluated.value;
  if (evaluation) return <Report model={evaluated.value.model} {...{ evaluation, subject }} />;
  return (
    <p className="placeholder">
      This model gives no single class or number for each example, so there is nothing to count. Samples and Try it show
      what it does give.
    </p>
  );
}
