// A change of the zoom, or a new step, concerns every chart at once. Each draws it in a task of its own, so that the
// page answers in between. A transition would do that too, but every move of the cursor would start it again.
import { useEffect, useState } from 'react';
import { flushSync } from 'react-dom';
import type { StoreApi } from 'zustand';

/** Follows a part of a store. `select` must not depend on the component's props. */
export function useInOwnTask<State, Part>(store: StoreApi<State>, select: (state: State) => Part): Part {
  const [[part, pick], setPart] = useState([select(store.getState()), select] as const);
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    function follow(): void {
      if (pick(store.getState()) === part) return;
      timer ??= setTimeout(() => {
        timer = undefined;
        flushSync(() => setPart([pick(store.getState()), pick]));
      });
    }
    follow();
    const unsubscribe = store.subscribe(follow);
    return () => (unsubscribe(), clearTimeout(timer));
  }, [store, pick, part]);
  return part;
}

/** Gives `value` a task later, and nothing at first. */
export function useATaskLater<Value extends object>(value: Value): Value | undefined {
  const [late, setLate] = useState<Value>();
  useEffect(() => {
    const timer = setTimeout(() => flushSync(() => setLate(value)));
    return () => clearTimeout(timer);
  }, [value]);
  return late;
}
