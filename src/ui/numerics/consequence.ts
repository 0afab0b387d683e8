// What became of a step that was not finite.
import type { RunRecord } from '../../runs/format.ts';
import { versionAt } from '../../runs/versions.ts';
import type { Diagnosis } from '../../worker/protocol.ts';
import { isHeldBack } from '../state/pointing.ts';

export function consequenceOf(record: RunRecord, diagnosis: Diagnosis): string {
  if (isHeldBack(record, diagnosis))
    return 'The run halted before this step. Resume takes it as it is, and an edit takes it with the new hooks.';
  return versionAt(record, diagnosis.step).settings?.onNonFinite === 'skip'
    ? 'The step was skipped, so the weights stayed as they were.'
    : 'The step was taken.';
}
