// The commands of the File menu.
import { Download, FileCode2, FolderOpen, Link, Save } from 'lucide-react';
import { EXPORT_FORMATS, type ExportFormat } from '../../runs/exports/formats.ts';
import { newestCheckpointStep, useRuns } from '../state/runs.ts';
import { copyLink, exportRunAs, openHookFile, openRunFile, saveHookFile, saveRun } from '../transfer/actions.ts';
import { count } from '../wording.ts';
import type { StudioCommand } from './command.ts';

/** The menu has a hidden field for each, which opens the browser's picker. */
export const PICKERS = {
  hooks: { id: 'hook-file-picker', label: 'Hook file to open', accept: '.ts,.mts,.js,.mjs', take: openHookFile },
  run: { id: 'run-file-picker', label: 'Run file', accept: '.zip,application/zip', take: openRunFile },
};

const pick = ({ id }: { id: string }): void => document.getElementById(id)?.click();

export const CODE_COMMANDS: StudioCommand[] = [
  { label: 'Open a hook file…', icon: FileCode2, key: 'O', perform: () => pick(PICKERS.hooks) },
  { label: 'Save the hook file', icon: Download, key: 'S', perform: () => void saveHookFile() },
  { label: 'Copy a link to this code', icon: Link, perform: () => void copyLink() },
];

export function runFileCommands(): StudioCommand[] {
  const record = useRuns.getState().open?.record;
  return [
    { label: 'Open a run file…', icon: FolderOpen, perform: () => pick(PICKERS.run) },
    { label: 'Save as a run file', icon: Save, disabled: !record?.step, perform: () => void saveRun(record!.id) },
  ];
}

export function exportCommands(): StudioCommand[] {
  const { open } = useRuns.getState();
  const id = open?.record.step ? open.record.id : undefined;
  const checkpoint = open && newestCheckpointStep(open);
  return Object.entries(EXPORT_FORMATS).map(([format, { label, of }]) => ({
    label,
    detail: id && of === 'weights' ? (checkpoint ? `step ${count(checkpoint)}` : 'no checkpoint') : undefined,
    disabled: !id || (of === 'weights' && !checkpoint),
    perform: () => void exportRunAs(id!, format as ExportFormat),
  }));
}
