// The room that runs take, measured again now and then while they change.
import { useEffect, useEffectEvent, useState } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import { runBytes, siteBytes } from '../../runs/space.ts';
import { runDrawn } from '../arrival.ts';
import { useRuns } from './runs.ts';

const MEASURE_EVERY_MS = 5000;

/** Measures at once when `moment` changes, and some seconds after `subject` has. */
function useMeasured(
  measure: () => Promise<number | undefined>,
  moment: unknown,
  subject: unknown,
): number | undefined {
  const [size, setSize] = useState<number>();
  const [measured, setMeasured] = useState(subject);
  // The page has warned already if storage does not work.
  const take = useEffectEvent(() => void runDrawn.then(measure).then(setSize, () => setSize(undefined)));
  const settle = useEffectEvent(() => setMeasured(subject));
  const stale = measured !== subject;
  useEffect(() => take(), [moment, measured]);
  useEffect(() => {
    if (!stale) return;
    const timer = setTimeout(settle, MEASURE_EVERY_MS);
    return () => clearTimeout(timer);
  }, [stale, measured]);
  return size;
}

export const useRunBytes = (record: RunRecord): number | undefined =>
  useMeasured(() => runBytes(record), record.status, record);

export function useSiteBytes(): number | undefined {
  const records = useRuns((runs) => runs.records);
  return useMeasured(siteBytes, records.length, records);
}
