import { Command } from 'cmdk';
import { Dialog, VisuallyHidden } from 'radix-ui';
import { useState, type ReactNode } from 'react';
import { Modal } from '../Modal.tsx';
import { showDialog } from '../state/dialog.ts';
import { commandGroups } from './all.ts';
import { shortcutOf, type StudioCommand } from './command.ts';
import './palette.css';

const MOST_IN_A_GROUP = 12;

/** Those that have every word that is typed. One that begins with the first word comes before the others. */
function found(commands: StudioCommand[], typed: string): StudioCommand[] {
  const words = typed.toLowerCase().trim().split(/\s+/);
  const leads = ({ label }: StudioCommand): number => Number(label.toLowerCase().startsWith(words[0]));
  return commands
    .filter(({ label }) => words.every((word) => label.toLowerCase().includes(word)))
    .sort((a, b) => leads(b) - leads(a))
    .slice(0, MOST_IN_A_GROUP);
}

export function Palette(): ReactNode {
  const [typed, setTyped] = useState('');
  const groups = Object.entries(commandGroups()).map(([heading, all]) => ({ heading, commands: found(all, typed) }));
  return (
    <Modal onClose={() => showDialog()}>
      <div className="dialog palette">
        <VisuallyHidden.Root asChild>
          <Dialog.Title>Commands</Dialog.Title>
        </VisuallyHidden.Root>
        <Command label="Find a command" shouldFilter={false} vimBindings={false} loop>
          <Command.Input placeholder="Type a command, a tab, a file or a run" value={typed} onValueChange={setTyped} />
          <Command.List>
            {groups
              .filter(({ commands }) => commands.length > 0)
              .map(({ heading, commands }) => (
                <Command.Group key={heading} heading={heading}>
                  {commands.map((command, at) => (
                    <Command.Item
                      key={`${command.label} ${at}`}
                      value={`${command.label} ${heading} ${at}`}
                      disabled={command.disabled}
                      onSelect={() => (showDialog(), command.perform())}
                    >
                      <span>{command.label}</span>
                      <small>{command.detail ?? command.help}</small>
                      {command.key && <kbd>{shortcutOf(command)}</kbd>}
                    </Command.Item>
                  ))}
                </Command.Group>
              ))}
          </Command.List>
          <Command.Empty>No command has these words.</Command.Empty>
        </Command>
      </div>
    </Modal>
  );
}
