// The commands that start and end training. Each has a button in the toolbar.
import { Pause, Play, Redo2, Square, StepForward } from 'lucide-react';
import { referencesIn } from '../../runs/files.ts';
import type { Attachments, RunRecord } from '../../runs/format.ts';
import { attachmentsOf, useAttachments } from '../state/attachments.ts';
import { draftOverrides, draftSource, useDrafts } from '../state/drafts.ts';
import { differences } from '../state/edits.ts';
import { hasCheckpoint, useRuns } from '../state/runs.ts';
import { resume, runDraft } from '../state/starts.ts';
import { send, useTraining, type Active } from '../state/training.ts';
import type { StudioCommand } from './command.ts';

interface Situation {
  phase?: Active['phase'];
  /** The open run, where it has a checkpoint to carry on from. */
  resumable?: RunRecord;
}

function situation(): Situation {
  const { open, elsewhere } = useRuns.getState();
  const resumable = open && hasCheckpoint(open) && open.record.status !== 'finished' && !elsewhere.has(open.record.id);
  return { phase: useTraining.getState().active?.phase, resumable: resumable ? open.record : undefined };
}

function cameFromDraft({ source, overrides, attachments }: RunRecord): boolean {
  const drafts = useDrafts.getState();
  const hashes = (of?: Attachments): string => String(referencesIn(of).map(({ sha256 }) => sha256));
  const sameFiles = hashes(attachments) === hashes(attachmentsOf(useAttachments.getState(), drafts.file));
  return (
    sameFiles &&
    differences({ source, overrides }, { source: draftSource(drafts), overrides: draftOverrides(drafts) }).length === 0
  );
}

const atRest = ({ phase }: Situation): boolean => phase === undefined || phase === 'paused';

interface Entry extends Pick<StudioCommand, 'label' | 'icon' | 'help' | 'key'> {
  primary?(situation: Situation): boolean;
  enabled(situation: Situation): boolean;
  perform(situation: Situation): void;
}

const ENTRIES: Entry[] = [
  {
    label: 'Run',
    icon: Play,
    help: 'Start a new run of the code in the editor',
    key: 'Enter',
    primary: ({ phase }) => phase !== 'paused',
    enabled: atRest,
    perform: () => void runDraft(false),
  },
  {
    label: 'Pause',
    icon: Pause,
    help: 'Take a checkpoint and wait',
    enabled: ({ phase }) =>
      phase === 'training' || phase === 'validating' || phase === 'compiling' || phase === 'applying',
    perform: () => send('pause'),
  },
  {
    label: 'Resume',
    icon: Redo2,
    help: 'Carry on from the newest checkpoint, with the code and settings of that run',
    primary: ({ phase }) => phase === 'paused',
    enabled: ({ phase, resumable }) => phase === 'paused' || (phase === undefined && resumable !== undefined),
    perform: ({ phase, resumable }) => (phase === undefined && resumable ? resume(resumable, false) : send('continue')),
  },
  {
    label: 'Step',
    icon: StepForward,
    help: 'Take one step, then pause',
    enabled: atRest,
    perform({ phase, resumable }) {
      if (phase === 'paused') send('step');
      else if (resumable && cameFromDraft(resumable)) resume(resumable, true);
      else void runDraft(true);
    },
  },
  {
    label: 'Stop',
    icon: Square,
    help: 'Take a checkpoint and end the run',
    enabled: ({ phase }) => phase !== undefined && phase !== 'stopping' && phase !== 'saving',
    perform: () => send('stop'),
  },
];

export const trainingCommands = (): (StudioCommand & { primary: boolean })[] =>
  ENTRIES.map(({ primary, enabled, perform, ...about }) => ({
    ...about,
    primary: primary?.(situation()) ?? false,
    disabled: !enabled(situation()),
    // The situation may have changed since the button was drawn.
    perform: () => void (enabled(situation()) && perform(situation())),
  }));
