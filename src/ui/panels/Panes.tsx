// The panes of the page. On a wide screen they lie side by side and can be resized, and on a narrow one they are stacked.
import { useEffect, useSyncExternalStore, type ReactNode } from 'react';
import { Group, Panel, Separator, useGroupRef } from 'react-resizable-panels';
import { prefer, usePreferences } from '../state/preferences.ts';

const NARROW = matchMedia('(width < 900px)');

function subscribe(listener: () => void): () => void {
  NARROW.addEventListener('change', listener);
  return () => NARROW.removeEventListener('change', listener);
}

interface GroupProps {
  name: string;
  orientation: 'horizontal' | 'vertical';
  /** The share of each pane in percent, until the user changes it. */
  usual: Record<string, number>;
  children: ReactNode;
}

function Remembered({ name, orientation, usual, children }: GroupProps): ReactNode {
  const group = useGroupRef();
  const stored = usePreferences(({ panes }) => panes[name]);
  const layout = stored && String(Object.keys(stored).sort()) === String(Object.keys(usual).sort()) ? stored : usual;
  // This is how "Reset the panes" takes effect.
  useEffect(() => void (layout === usual && group.current?.setLayout(usual)), [group, layout, usual]);
  return (
    <Group
      groupRef={group}
      // Its own cursor restyles the whole page whenever the pointer crosses a line.
      disableCursor
      orientation={orientation}
      defaultLayout={layout}
      onLayoutChanged={(shares, { isUserInteraction }) =>
        isUserInteraction && prefer({ panes: { ...usePreferences.getState().panes, [name]: shares } })
      }
    >
      {children}
    </Group>
  );
}

const sidebar = Math.min(260, Math.max(208, 0.14 * innerWidth)) / (Math.max(innerWidth, 900) / 100);
const COLUMNS = { sidebar, workbench: 0.435 * (100 - sidebar), results: 0.565 * (100 - sidebar) };
const ROWS = { editor: 78, console: 22 };

export function Panes(panes: Record<'sidebar' | 'editor' | 'console' | 'results', ReactNode>): ReactNode {
  if (useSyncExternalStore(subscribe, () => NARROW.matches)) {
    return (
      <main className="stacked">
        {panes.results}
        {panes.editor}
        {panes.console}
        {panes.sidebar}
      </main>
    );
  }
  return (
    <main className="panes">
      <Remembered name="columns" orientation="horizontal" usual={COLUMNS}>
        <Panel id="sidebar" className="pane" minSize={208} maxSize="40%">
          {panes.sidebar}
        </Panel>
        <Separator aria-label="Width of the sidebar" />
        <Panel id="workbench" minSize={260}>
          <Remembered name="rows" orientation="vertical" usual={ROWS}>
            <Panel id="editor" className="pane" minSize={140}>
              {panes.editor}
            </Panel>
            <Separator aria-label="Height of the editor" />
            <Panel id="console" className="pane" minSize={36}>
              {panes.console}
            </Panel>
          </Remembered>
        </Panel>
        <Separator aria-label="Width of the editor" />
        <Panel id="results" className="pane" minSize={360}>
          {panes.results}
        </Panel>
      </Remembered>
    </main>
  );
}
