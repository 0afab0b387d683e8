// Something that the user can tell the studio to do. Its button or menu item, its shortcut and its line in the palette follow from it.
import type { LucideIcon } from 'lucide-react';
import type { ButtonHTMLAttributes } from 'react';

export interface StudioCommand {
  label: string;
  icon?: LucideIcon;
  help?: string;
  /** A few words beside the label. */
  detail?: string;
  /** The key to press with Ctrl, or with Cmd on a Mac. */
  key?: string;
  disabled?: boolean;
  perform(): void;
}

export const MODIFIER = /Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘' : 'Ctrl';

export const shortcutOf = ({ key }: StudioCommand): string | undefined => key && `${MODIFIER}+${key}`;

/** What a command's button needs. One that is `disabled` would drop the keyboard's focus when it is pressed. */
export const buttonOf = (command: StudioCommand): ButtonHTMLAttributes<HTMLButtonElement> => ({
  title: [command.help ?? command.label, command.key && `(${shortcutOf(command)})`].filter(Boolean).join(' '),
  'aria-keyshortcuts': command.key && `Control+${command.key} Meta+${command.key}`,
  'aria-disabled': command.disabled,
  onClick: () => command.disabled || command.perform(),
});
