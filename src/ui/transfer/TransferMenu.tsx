// The File menu: run files, links and exports.
import { Check, ChevronDown, FileArchive, FolderOpen, Link, LoaderCircle, Save } from 'lucide-react';
import { DropdownMenu } from 'radix-ui';
import { useRef, type ReactNode } from 'react';
import { EXPORT_FORMATS, type ExportFormat } from '../../runs/exports/formats.ts';
import { useRuns } from '../state/runs.ts';
import { count, runName } from '../wording.ts';
import { copyLink, exportRunAs, openRunFile, saveRun, useTransfer } from './actions.ts';
import './transfer.css';

const { Root, Trigger, Portal, Content, Item, Label, Separator } = DropdownMenu;

function RunItems(): ReactNode {
  const open = useRuns((runs) => runs.open);
  const id = open && open.record.step > 0 ? open.record.id : undefined;
  const checkpoint = Math.max(open?.checkpoint?.step ?? 0, open?.savedCheckpoints.at(-1) ?? 0);
  return (
    <>
      <Label className="menu-label">{open && id ? runName(open.record) : 'No run is open'}</Label>
      <Item disabled={!id} onSelect={() => void saveRun(id!)}>
        <Save size={14} />
        Save as a run file
      </Item>
      <Separator />
      <Label className="menu-label">Export</Label>
      {Object.entries(EXPORT_FORMATS).map(([format, { label, of }]) => (
        <Item
          key={format}
          disabled={!id || (of === 'weights' && !checkpoint)}
          onSelect={() => void exportRunAs(id!, format as ExportFormat)}
        >
          {label}
          {id && of === 'weights' && <small>{checkpoint ? `step ${count(checkpoint)}` : 'no checkpoint'}</small>}
        </Item>
      ))}
    </>
  );
}

export function TransferMenu(): ReactNode {
  const { status, busy } = useTransfer();
  const picker = useRef<HTMLInputElement>(null);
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
          <Content className="transfer-menu" align="start" sideOffset={4} collisionPadding={8}>
            <Item onSelect={() => picker.current?.click()}>
              <FolderOpen size={14} />
              Open a run file…
            </Item>
            <Item onSelect={() => void copyLink()}>
              <Link size={14} />
              Copy a link to this code
            </Item>
            <Separator />
            <RunItems />
          </Content>
        </Portal>
      </Root>
      <span aria-live="polite">{status}</span>
      <input
        ref={picker}
        hidden
        type="file"
        accept=".zip,application/zip"
        aria-label="Run file"
        onChange={({ target }) => {
          for (const file of target.files ?? []) void openRunFile(file);
          // The same file may be chosen again.
          target.value = '';
        }}
      />
    </div>
  );
}
