import { CircleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import { describePlace, describeSymptoms, type Diagnosis } from '../../worker/protocol.ts';
import { consequenceOf } from '../numerics/consequence.ts';
import { showTab, useTab } from '../state/tab.ts';
import { count } from '../wording.ts';

export function DiagnosisBar({ record, diagnosis }: { record: RunRecord; diagnosis: Diagnosis }): ReactNode {
  const inView = useTab(({ tab }) => tab === 'Numerics');
  if (inView) return null;
  return (
    <div className="diagnosed" role="status" aria-label="NaN or infinity">
      <CircleAlert size={15} />
      <p>
        <b>
          Step {count(diagnosis.step)} has {describeSymptoms(diagnosis.symptoms)}.
        </b>{' '}
        {describePlace(diagnosis)}. {consequenceOf(record, diagnosis)}{' '}
        <button className="link" onClick={() => showTab('Numerics')}>
          See the diagnosis
        </button>
      </p>
    </div>
  );
}
