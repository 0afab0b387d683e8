// The word for the state that a run is in.
import type { RunRecord } from '../../runs/format.ts';
import { useRuns } from './runs.ts';
import { useTraining, type Active } from './training.ts';

const STATUS_WORDS = {
  loading: 'Loading',
  compiling: 'Compiling',
  training: 'Training',
  validating: 'Validating',
  applying: 'Applying the edit',
  examining: 'Examining a step',
  pausing: 'Pausing',
  paused: 'Paused',
  stopping: 'Stopping',
  saving: 'Saving',
  stopped: 'Stopped',
  finished: 'Finished',
  failed: 'Failed',
  interrupted: 'Interrupted',
  elsewhere: 'In another tab',
} as const;

type Status = keyof typeof STATUS_WORDS;

function statusOf(record: RunRecord, phase: Active['phase'] | undefined, elsewhere: boolean): Status {
  if (phase) return phase;
  if (elsewhere) return 'elsewhere';
  if (record.status === 'training') return 'interrupted';
  // Its worker is gone, and it has a checkpoint at its last step, just as if it had been stopped.
  return record.status === 'paused' ? 'stopped' : record.status;
}

export function useStatus(record: RunRecord): { status: Status; word: string; busy: boolean } {
  const phase = useTraining(({ active }) => (active?.record.id === record.id ? active.phase : undefined));
  const elsewhere = useRuns((runs) => runs.elsewhere.has(record.id));
  const status = statusOf(record, phase, elsewhere);
  return { status, word: STATUS_WORDS[status], busy: phase !== undefined || elsewhere };
}
