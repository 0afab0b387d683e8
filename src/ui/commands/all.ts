// Every command, in the groups of the palette, and the keys that give them.
import { resetZoom } from '../charts/x-axis.ts';
import { TABS } from '../panels/tabs.ts';
import { checkDraft } from '../state/check.ts';
import { showDialog } from '../state/dialog.ts';
import { openFile, RECIPES, useDrafts } from '../state/drafts.ts';
import { prefer, THEMES, X_UNITS } from '../state/preferences.ts';
import { openRun, useRuns } from '../state/runs.ts';
import { showTab } from '../state/tab.ts';
import { runName } from '../wording.ts';
import type { StudioCommand } from './command.ts';
import { CODE_COMMANDS, exportCommands, runFileCommands } from './files.ts';
import { trainingCommands } from './training.ts';

export const PALETTE: StudioCommand = {
  label: 'Commands',
  help: 'Find any command',
  key: 'K',
  perform: () => showDialog('palette'),
};

export const SWEEP: StudioCommand = {
  label: 'Sweep…',
  help: 'Queue a run for each of several values',
  perform: () => showDialog('sweep'),
};

const each = <Item>(
  items: Iterable<Item>,
  label: (item: Item) => string,
  perform: (item: Item) => void,
): StudioCommand[] => [...items].map((item) => ({ label: label(item), perform: () => perform(item) }));

export function commandGroups(): Record<string, StudioCommand[]> {
  const drafts = [...useDrafts.getState().drafts].flatMap(([file, { source }]) => (source === undefined ? [] : file));
  return {
    Training: [...trainingCommands(), SWEEP, { label: 'Check replicas', perform: () => void checkDraft() }],
    File: [...CODE_COMMANDS, ...runFileCommands()],
    Export: exportCommands().map((command) => ({ ...command, label: `Export: ${command.label}` })),
    Tabs: each(
      TABS,
      ({ label }) => `Go to ${label}`,
      ({ label }) => showTab(label),
    ),
    View: [
      ...each(
        THEMES,
        (theme) => `Theme: ${theme}`,
        (theme) => prefer({ theme }),
      ),
      ...each(
        X_UNITS,
        (xUnit) => `Charts by ${xUnit}`,
        (xUnit) => prefer({ xUnit }),
      ),
      { label: 'Zoom the charts out', perform: () => resetZoom() },
      { label: 'Reset the panes', perform: () => prefer({ panes: {} }) },
    ],
    'Hook files': each(new Set([...RECIPES.keys(), ...drafts]), (file) => `Edit ${file}.ts`, openFile),
    Runs: each(
      useRuns.getState().records,
      (record) => `Open ${runName(record)}`,
      ({ id }) => void openRun(id),
    ),
  };
}

export function listenForShortcuts(): void {
  const onKey = (event: KeyboardEvent): void => {
    if (!(event.ctrlKey || event.metaKey) || event.shiftKey || event.altKey) return;
    const keyed = [PALETTE, ...trainingCommands(), ...CODE_COMMANDS];
    const command = keyed.find(({ key }) => key?.toLowerCase() === event.key.toLowerCase());
    // In a note, these keys are no wish to train.
    if (!command || (event.target instanceof Element && event.target.closest('.dialog'))) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat && !command.disabled) command.perform();
  };
  // The editor has a meaning of its own for these keys, so they are taken on their way down to it.
  addEventListener('keydown', onKey, { capture: true });
}
