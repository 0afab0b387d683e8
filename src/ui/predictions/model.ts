// The open run's model, in a worker of its own, with the weights of the run's newest checkpoint.
import { useCallback, useMemo } from 'react';
import { attachedFiles } from '../../runs/files.ts';
import type { Attachments } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { loadNewestCheckpoint } from '../../runs/library.ts';
import { startInspection, type Inspection } from '../../worker/client.ts';
import type { Settings } from '../../worker/protocol.ts';
import { useAnswer, type Answer } from '../state/answer.ts';
import { contentsOf } from '../state/attachments.ts';
import { inMemory, newestCheckpointStep } from '../state/runs.ts';

export interface Model extends Pick<Inspection, 'ask'> {
  /** Of the checkpoint. */
  step: number;
}

/** It is a new object for each checkpoint. The run must be trusted, and have one. */
export function useModel(history: History): Answer<Model> {
  const { id, source, settings, overrides, attachments } = history.record;
  // A run that trains gets a new record at each drawing.
  const given = JSON.stringify([settings ?? overrides, attachments]);
  const start = useCallback(
    async (signal: AbortSignal) => {
      const [overrides, attachments] = JSON.parse(given) as [Partial<Settings>, Attachments | null];
      const contents = await contentsOf(attachments ?? undefined, inMemory.get(id)?.history.contents);
      signal.throwIfAborted();
      const inspection = startInspection({ source, overrides, ...attachedFiles(attachments ?? undefined, contents) });
      signal.addEventListener('abort', inspection.end);
      return inspection;
    },
    [id, source, given],
  );
  const started = useAnswer(start);
  const inspection = started.pending ? undefined : started.value;
  const newest = newestCheckpointStep(history);
  const load = useMemo(
    () =>
      inspection &&
      (async (signal: AbortSignal): Promise<Model> => {
        const checkpoint = inMemory.get(id)?.history.checkpoint ?? (await loadNewestCheckpoint(id));
        if (!checkpoint) throw new Error(`The checkpoint of step ${newest} is gone.`);
        await inspection.ask((inspector) => inspector.takeWeights(checkpoint), signal);
        return { ask: inspection.ask, step: checkpoint.step };
      }),
    [id, inspection, newest],
  );
  const loaded = useAnswer(load);
  return inspection ? loaded : { ...started, value: undefined };
}
