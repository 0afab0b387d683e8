// The histories of any runs, for a view that shows more than the open one.
import { useEffect, useState } from 'react';
import { useShallow } from 'zustand/react/shallow';
import { storageProblem } from '../../runs/database.ts';
import type { RunRecord } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { CHARTED } from '../../runs/metrics.ts';
import { warn } from './notices.ts';
import { historyOf, useRuns } from './runs.ts';

/** The curves of a run of no more steps take a few milliseconds. */
const QUICK_STEPS = 10_000;

/** The list keeps a record's object for as long as the run does not change. */
const loaded = new WeakMap<RunRecord, Promise<History | undefined>>();

/** Each in a task of its own, so that drawing many long runs does not hold up the page. */
async function makeCurves({ metrics }: History): Promise<void> {
  for (const name of metrics.steps > QUICK_STEPS ? CHARTED : []) {
    await new Promise((resolve) => setTimeout(resolve));
    metrics.curve(name);
  }
}

function historyAt(record: RunRecord): Promise<History | undefined> {
  if (!loaded.has(record)) {
    const loading = historyOf(record.id).then(async (history) => {
      if (history) await makeCurves(history);
      return history && { ...history, record };
    });
    loaded.set(record, loading);
    loading.catch(() => loaded.delete(record));
  }
  return loaded.get(record)!;
}

/** In the order of `ids`, without those that are gone or still loading. A run that changes gets a new object. */
export function useHistories(ids: readonly string[]): History[] {
  const records = useRuns(useShallow((runs) => ids.flatMap((id) => runs.records.find((run) => run.id === id) ?? [])));
  const [histories, setHistories] = useState<History[]>([]);
  useEffect(() => {
    let current = true;
    Promise.all(records.map(historyAt)).then(
      (all) => current && setHistories(all.filter((history) => history !== undefined)),
      (error: unknown) => warn('action', `A run could not be read. ${storageProblem(error)}`),
    );
    return () => {
      current = false;
    };
  }, [records]);
  return histories;
}
