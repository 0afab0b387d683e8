import { CircleAlert, CircleCheck, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { dismissOutcome, type Outcome } from '../state/edits.ts';

export function EditOutcome({ outcome: { headline, detail, failure } }: { outcome: Outcome }): ReactNode {
  return (
    <div
      className={failure ? 'failure' : 'agreement'}
      role={failure ? 'alert' : 'status'}
      aria-label="Outcome of the edit"
    >
      {failure ? <CircleAlert size={15} /> : <CircleCheck size={15} />}
      <p>
        <b>{headline}</b>
        {`\n${detail}`}
      </p>
      <button className="icon-button" aria-label="Dismiss the outcome" onClick={dismissOutcome}>
        <X size={15} />
      </button>
    </div>
  );
}
