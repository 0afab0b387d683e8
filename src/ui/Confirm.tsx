import { AlertDialog } from 'radix-ui';
import type { ReactNode } from 'react';

interface QuestionProps {
  title: string;
  detail: string;
  wide?: boolean;
  /** The buttons beside Cancel. */
  children: ReactNode;
}

/** Goes inside an `AlertDialog.Root`. */
export function Question({ title, detail, wide, children }: QuestionProps): ReactNode {
  return (
    <AlertDialog.Portal>
      <AlertDialog.Overlay className="scrim" />
      <AlertDialog.Content className={wide ? 'dialog wide' : 'dialog'}>
        <AlertDialog.Title>{title}</AlertDialog.Title>
        <AlertDialog.Description>{detail}</AlertDialog.Description>
        <div className="dialog-buttons">
          <AlertDialog.Cancel className="button">Cancel</AlertDialog.Cancel>
          {children}
        </div>
      </AlertDialog.Content>
    </AlertDialog.Portal>
  );
}

interface Props {
  title: string;
  consequence: string;
  action: string;
  onConfirm(): void;
  /** The button that asks. */
  children: ReactNode;
}

export function Confirm({ title, consequence, action, onConfirm, children }: Props): ReactNode {
  return (
    <AlertDialog.Root>
      <AlertDialog.Trigger asChild>{children}</AlertDialog.Trigger>
      <Question title={title} detail={consequence}>
        <AlertDialog.Action className="button danger" onClick={onConfirm}>
          {action}
        </AlertDialog.Action>
      </Question>
    </AlertDialog.Root>
  );
}
