import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { versionBefore } from '../../runs/versions.ts';
import { copyToDraft } from '../state/drafts.ts';
import { count } from '../wording.ts';

interface Props {
  history: History;
  /** An index for `versionBefore`. */
  version: number;
  onChoose(version: number): void;
}

/** Beside a run's own code: the choice among its versions, and the way to edit one. */
export function RunCodeTools({ history, version, onChoose }: Props): ReactNode {
  const firstSteps = [1, ...(history.record.edits ?? []).map(({ step }) => step + 1)];
  return (
    <>
      {firstSteps.length > 1 && (
        <select aria-label="Version" value={version} onChange={(event) => onChoose(Number(event.target.value))}>
          {firstSteps.map((step, index) => (
            <option key={index} value={index}>
              from step {count(step)}
            </option>
          ))}
        </select>
      )}
      <button className="text-button" onClick={() => copyToDraft(history, versionBefore(history.record, version))}>
        <Copy size={13} />
        Edit a copy
      </button>
    </>
  );
}
