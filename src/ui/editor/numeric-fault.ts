// What the open run's numerics say of the text in the editor.
import type { History } from '../../runs/history.ts';
import { versionAt } from '../../runs/versions.ts';
import type { Diagnosis } from '../../worker/protocol.ts';
import { leadingDiagnosis, usePointing, type Fault } from '../state/pointing.ts';

export function useNumericFault(
  history: History | undefined,
  text: string,
): { diagnosis?: Diagnosis; pointed?: Fault; fault?: Fault } {
  const asked = usePointing((state) => state.pointed);
  if (!history) return {};
  const { record, diagnoses } = history;
  const ofText = diagnoses.filter(({ step }) => versionAt(record, step).source === text);
  const diagnosis = leadingDiagnosis(record, ofText);
  const holds = asked?.id === record.id && asked.source === text && asked.diagnosedAt === diagnoses.at(-1)?.step;
  return {
    diagnosis,
    pointed: holds ? asked : undefined,
    fault: diagnosis?.line ? { line: diagnosis.line, message: diagnosis.cause } : undefined,
  };
}
