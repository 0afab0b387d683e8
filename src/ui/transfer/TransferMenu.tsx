// The File menu: hook files, links, run files and exports.
import { Check, ChevronDown, FileArchive, LoaderCircle } from 'lucide-react';
import { DropdownMenu } from 'radix-ui';
import type { ReactNode } from 'react';
import { shortcutOf, type StudioCommand } from '../commands/command.ts';
import { CODE_COMMANDS, exportCommands, PICKERS, runFileCommands } from '../commands/files.ts';
import { useRuns } from '../state/runs.ts';
import { runName } from '../wording.ts';
import { useTransfer } from './actions.ts';
import './transfer.css';

const { Root, Trigger, Portal, Content, Item, Label, Separator } = DropdownMenu;

function itemOf(command: StudioCommand): ReactNode {
  const { label, icon: Icon, disabled, perform, detail = shortcutOf(command) } = command;
  return (
    <Item key={label} disabled={disabled} onSelect={perform}>
      {Icon && <Icon size={14} />}
      {label}
      {detail && <small>{detail}</small>}
    </Item>
  );
}

function Items(): ReactNode {
  const open = useRuns((runs) => runs.open);
  return (
    <>
      {CODE_COMMANDS.map(itemOf)}
      <Separator />
      {runFileCommands().map(itemOf)}
      <Separator />
      <Label className="menu-label">
        {open?.record.step ? `Export ${runName(open.record)}` : 'No run is open to export'}
      </Label>
      {exportCommands().map(itemOf)}
    </>
  );
}

export function TransferMenu(): ReactNode {
  const { status, busy } = useTransfer();
  const Icon = busy ? LoaderCircle : status ? Check : FileArchive;
  return (
    <div className="transfer">
      <Root modal={false}>
        <Trigger className="button" aria-busy={busy}>
          <Icon size={14} />
          File
          <ChevronDown size={12} />
        </Trigger>
        <Portal>
          <Content className="menu transfer-menu" align="start" sideOffset={4} collisionPadding={8}>
            <Items />
          </Content>
        </Portal>
      </Root>
      <span aria-live="polite">{status}</span>
      {Object.values(PICKERS).map(({ id, label, accept, take }) => (
        <input
          key={id}
          {...{ id, accept }}
          hidden
          type="file"
          aria-label={label}
          onChange={({ target }) => {
            for (const file of target.files ?? []) void take(file);
            // The same file may be chosen again.
            target.value = '';
          }}
        />
      ))}
    </div>
  );
}
