// Which of a run's grids is on the screen: the newest, or a stored one that the slider has gone back to.
import { useEffect, useState } from 'react';
import { create } from 'zustand';
import { read, storageProblem } from '../../runs/database.ts';
import type { Grid } from '../../runs/format.ts';
import { getNewestGrid, gridSteps } from '../../runs/grids.ts';
import type { History } from '../../runs/history.ts';
import { warn } from '../state/notices.ts';

export interface Timeline {
  grid?: Grid;
  /** The steps that have a grid, oldest first, and the slider's place among them. */
  steps: number[];
  index: number;
  moveTo(index: number): void;
}

/** Both tabs that show the grid share this. */
const useHeld = create<{ run?: string; step?: number }>(() => ({}));

function useStoredSteps(history?: History): number[] {
  const [stored, setStored] = useState<{ run: string; steps: number[] }>();
  // A grid is saved a while after it is shown, so they are listed again whenever the run has news.
  useEffect(() => {
    if (!history?.grid) return;
    const run = history.record.id;
    read((transaction) => gridSteps(transaction, run)).then(
      (steps) => setStored({ run, steps }),
      // The page has warned already if storage does not work.
      () => undefined,
    );
  }, [history]);
  return stored && stored.run === history?.record.id ? stored.steps : [];
}

/** The grid that was read last stays until the next has come, so that nothing flickers. */
function useStoredGrid(run: string | undefined, step: number | undefined): Grid | undefined {
  const [loaded, setLoaded] = useState<{ run: string; grid?: Grid }>();
  if (step === undefined && loaded) setLoaded(undefined);
  useEffect(() => {
    if (run === undefined || step === undefined) return;
    let wanted = true;
    read((transaction) => getNewestGrid(transaction, run, step)).then(
      (grid) => wanted && setLoaded({ run, grid }),
      (error: unknown) => warn('action', `The predictions could not be read. ${storageProblem(error)}`),
    );
    return () => void (wanted = false);
  }, [run, step]);
  return loaded?.run === run ? loaded?.grid : undefined;
}

export function useTimeline(history?: History): Timeline {
  const [run, newest] = [history?.record.id, history?.grid];
  const stored = useStoredSteps(history);
  const steps = newest ? [...stored.filter((step) => step < newest.step), newest.step] : [];
  const held = useHeld((held) => (held.run === run ? held.step : undefined)) ?? Infinity;
  const index = Math.max(0, steps.filter((step) => step <= held).length - 1);
  const following = index >= steps.length - 1;
  const earlier = useStoredGrid(run, following ? undefined : steps[index]);
  return {
    grid: following ? newest : (earlier ?? newest),
    steps,
    index,
    moveTo: (to) => useHeld.setState({ run, step: to < steps.length - 1 ? steps[to] : undefined }),
  };
}
