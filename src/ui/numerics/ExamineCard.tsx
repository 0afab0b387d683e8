import { Download } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { lastReplayable } from '../../runs/replay.ts';
import { RESCALED } from '../../runs/step-marks.ts';
import { describePlace, describeSymptoms } from '../../worker/protocol.ts';
import {
  cancelExamination,
  examineStep,
  useExamination,
  type ExaminationJob,
  type Examined,
} from '../state/examinations.ts';
import { count, counted, measure } from '../wording.ts';
import { DiagnosisFacts } from './DiagnosisCard.tsx';
import { saveDump } from './dumps.ts';
import { Examples } from './Examples.tsx';
import { FindingFacts } from './FindingFacts.tsx';

function describeJob({ step, progress, result, problem }: ExaminationJob): string {
  if (problem) return '';
  if (result) {
    const { loss, batchSize, ops } = result.examination;
    return `Step ${count(step)}: a loss of ${measure(loss)}, over ${counted(batchSize, 'example')} and ${counted(ops, 'op')}.`;
  }
  if (!progress || progress.phase === 'loading') return `Loading the run, to replay step ${count(step)}…`;
  if (progress.reached >= step - 1) return `Examining step ${count(step)}, op by op…`;
  const origin = progress.from === 0 ? 'the start' : `the checkpoint at step ${count(progress.from)}`;
  return `Replaying from ${origin}: step ${count(progress.reached)} of ${count(step)}…`;
}

function Result({ history, result }: { history: History; result: Examined }): ReactNode {
  const { step, views, batchSize, diagnosis, findings } = result.examination;
  const others = findings.filter(({ index }) => index !== diagnosis?.index);
  const ranked = views.some(({ loss }) => loss !== undefined);
  const which = views.length < batchSize ? `${views.length} of its examples` : 'Its examples';
  const heading = `${which}${ranked ? ', the greatest loss first' : ''}`;
  return (
    <>
      {result.doubts.map((doubt) => (
        <p key={doubt} className="remarks">
          {doubt}
        </p>
      ))}
      {(history.metrics.marks[step - 1] & RESCALED) > 0 && (
        <p className="hint">Loss scaling skipped this step. That is no fault, unless it keeps happening.</p>
      )}
      {diagnosis && (
        <details open={!history.diagnoses.some((each) => each.step === step)}>
          <summary data-faulty>
            {describeSymptoms(diagnosis.symptoms)}, from {describePlace(diagnosis)}
          </summary>
          <DiagnosisFacts history={history} diagnosis={diagnosis} />
        </details>
      )}
      {others.map((finding, at) => (
        <details key={at}>
          <summary>
            {describePlace(finding)}: {finding.statusWords.join('; ')}
          </summary>
          <FindingFacts history={history} step={step} finding={finding} />
        </details>
      ))}
      {!diagnosis && others.length === 0 && <p className="hint">No op overflowed or went wrong.</p>}
      {views.length > 0 && <h4>{heading}</h4>}
      <Examples views={views} label="The step’s examples" />
    </>
  );
}

export function ExamineCard({ history }: { history: History }): ReactNode {
  const job = useExamination((state) => (state.job?.run === history.record.id ? state.job : undefined));
  const { step, progress, result, problem } = job ?? {};
  const busy = job && !result && !problem;
  // The field follows the chart, until the user types again.
  const [typed, type] = useState<{ text: string; over?: number }>();
  const text = typed && typed.over === step ? typed.text : String(step || '');
  const last = lastReplayable(history);

  const card = useRef<HTMLElement>(null);
  const settled = result !== undefined;
  useEffect(() => {
    if (step === undefined) return;
    // The chart that was picked from may have gone with its tab, and the focus with it.
    if (document.activeElement === document.body) card.current?.focus({ preventScroll: true });
    card.current?.scrollIntoView({ block: 'nearest' });
  }, [step, settled]);

  return (
    <section ref={card} className="card examination" aria-label="Examination" tabIndex={-1}>
      <header>
        <form
          onSubmit={(event) => {
            event.preventDefault();
            void examineStep(history, text.trim() === '' ? last : Number(text.replace(/[,\s]/g, '')));
          }}
        >
          <label htmlFor="examined-step">Examine step</label>
          <input
            id="examined-step"
            inputMode="numeric"
            autoComplete="off"
            placeholder={String(last)}
            value={text}
            onChange={({ target }) => type({ text: target.value, over: step })}
          />
          <button className="button">Examine</button>
        </form>
        {result && result.dump.length > 0 && (
          <button className="button" onClick={() => saveDump(history, result.examination.step, result.dump)}>
            <Download size={13} />
            Download its dump
          </button>
        )}
        {job && (
          <button className={busy ? 'button' : 'text-button'} onClick={cancelExamination}>
            {busy ? 'Cancel' : 'Clear'}
          </button>
        )}
      </header>
      <p className="hint" aria-live={busy ? 'off' : 'polite'}>
        {job
          ? describeJob(job)
          : 'Takes any step again, op by op, and leaves the run alone. Or click a spike of the loss.'}
      </p>
      {busy && (
        <progress
          aria-label="Replay"
          max={job.step - (progress?.from ?? 0)}
          value={progress ? progress.reached - progress.from : 0}
        />
      )}
      {problem && (
        <p className="remarks" role="alert">
          {problem}
        </p>
      )}
      {result && <Result history={history} result={result} />}
    </section>
  );
}
