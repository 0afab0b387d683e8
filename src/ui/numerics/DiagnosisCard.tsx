import { Download } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { countMarked, NOT_FINITE } from '../../runs/step-marks.ts';
import { describeSymptoms, type Diagnosis } from '../../worker/protocol.ts';
import { leadingDiagnosis } from '../state/pointing.ts';
import { count } from '../wording.ts';
import { consequenceOf } from './consequence.ts';
import { fetchDump } from './dumps.ts';
import { Examples } from './Examples.tsx';
import { FindingFacts } from './FindingFacts.tsx';

export function DiagnosisFacts({ history, diagnosis }: { history: History; diagnosis: Diagnosis }): ReactNode {
  return (
    <>
      <FindingFacts history={history} step={diagnosis.step} finding={diagnosis} />
      <Examples views={diagnosis.views} label="The examples to blame" />
    </>
  );
}

export function DiagnosisCard({ history }: { history: History }): ReactNode {
  const { record, diagnoses, metrics } = history;
  const leading = leadingDiagnosis(record, diagnoses);
  // A choice holds until another diagnosis takes the lead.
  const [choice, choose] = useState<{ step: number; over?: number }>();
  const diagnosis = diagnoses.find(({ step }) => step === choice?.step && choice.over === leading?.step) ?? leading;
  if (!diagnosis) return null;
  const { step, symptoms } = diagnosis;
  const others = countMarked(metrics.marks, NOT_FINITE, step);
  return (
    <section className="card diagnosis" aria-label="Diagnosis">
      <header>
        <h3>
          Step {count(step)} has {describeSymptoms(symptoms)}
        </h3>
        {diagnoses.length > 1 && (
          <select
            aria-label="Diagnosed step"
            value={step}
            onChange={({ target }) => choose({ step: Number(target.value), over: leading?.step })}
          >
            {diagnoses.map((each, at) => (
              <option key={at} value={each.step}>
                step {count(each.step)}
              </option>
            ))}
          </select>
        )}
        <button
          className="button"
          title="The op’s inputs and outputs, as .npy files in a zip"
          onClick={() => void fetchDump(history, step)}
        >
          <Download size={13} />
          Download the dump
        </button>
      </header>
      <p className="hint">
        {consequenceOf(record, diagnosis)}
        {others > 0 && ` ${count(others)} later ${others === 1 ? 'step was' : 'steps were'} not finite either.`}
      </p>
      <DiagnosisFacts history={history} diagnosis={diagnosis} />
    </section>
  );
}
