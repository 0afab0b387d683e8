import { ChevronLeft, ChevronRight, X } from 'lucide-react';
import { Dialog } from 'radix-ui';
import type { ReactNode } from 'react';
import { versionBefore } from '../../runs/versions.ts';
import { describeCarryOver } from '../../worker/protocol.ts';
import { useRuns } from '../state/runs.ts';
import { count, runName } from '../wording.ts';
import { useShownEdit } from './shown-edit.ts';
import { VersionDiff } from './VersionDiff.tsx';

/** What a chart's mark opens: the changes of one edit, and what became of the weights. */
export function EditDialog(): ReactNode {
  const { marked, place, opener } = useShownEdit();
  const { run, index = 0 } = marked.at(place) ?? {};
  const record = useRuns(({ records }) => records.find(({ id }) => id === run));
  const edits = record?.edits ?? [];
  const edit = edits.at(index);
  if (!record || !edit) return null;

  const turn = (to: number, label: string, icon: ReactNode): ReactNode => (
    <button
      className="icon-button"
      aria-label={label}
      title={label}
      aria-disabled={!marked[to]}
      onClick={() => marked[to] && useShownEdit.setState({ place: to })}
    >
      {icon}
    </button>
  );

  return (
    <Dialog.Root open onOpenChange={() => useShownEdit.setState({ marked: [] })}>
      <Dialog.Portal>
        <Dialog.Overlay className="scrim" />
        <Dialog.Content className="edit-dialog" onCloseAutoFocus={() => opener?.focus()}>
          <header>
            <Dialog.Title>
              Edit {index + 1} of {edits.length}, after step {count(edit.step)}
            </Dialog.Title>
            <span className="hint">{runName(record)}</span>
            {marked.length > 1 && turn(place - 1, 'Previous edit', <ChevronLeft size={15} />)}
            {marked.length > 1 && turn(place + 1, 'Next edit', <ChevronRight size={15} />)}
            <Dialog.Close className="icon-button" aria-label="Close" title="Close">
              <X size={15} />
            </Dialog.Close>
          </header>
          <Dialog.Description>{describeCarryOver(edit.carried)}</Dialog.Description>
          <VersionDiff before={versionBefore(record, index)} after={versionBefore(record, index + 1)} />
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
