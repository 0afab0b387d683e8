// What attached data says of itself, which needs only the first of its files.
import { useEffect, useEffectEvent, useState } from 'react';
import { summaryIn } from '../../ingest/packed.ts';
import type { DataSummary } from '../../ingest/summary.ts';
import type { Contents } from '../../runs/files.ts';
import type { FileReference } from '../../runs/format.ts';
import { contentsOf } from './attachments.ts';

const MOST_KEPT = 8;

/** By the hash of that file, oldest first. */
const summaries = new Map<string, DataSummary>();

export async function summaryOf([first]: FileReference[], known?: Contents): Promise<DataSummary> {
  const { name, sha256 } = first;
  const summary =
    summaries.get(sha256) ?? summaryIn({ name, bytes: (await contentsOf({ data: [first] }, known)).get(sha256)! });
  summaries.set(sha256, summary);
  if (summaries.size > MOST_KEPT) summaries.delete(summaries.keys().next().value!);
  return summary;
}

/** Nothing while it loads, or if storage has lost it, which Run then explains. */
export function useSummary(data?: FileReference[], known?: Contents): DataSummary | undefined {
  const key = data?.[0]?.sha256;
  const [loaded, setLoaded] = useState<{ key?: string; summary?: DataSummary }>({});
  const load = useEffectEvent(() => summaryOf(data!, known).catch(() => undefined));
  useEffect(() => {
    let wanted = true;
    if (key) void load().then((summary) => wanted && setLoaded({ key, summary }));
    return () => void (wanted = false);
  }, [key]);
  return key === undefined ? undefined : loaded.key === key ? loaded.summary : summaries.get(key);
}
