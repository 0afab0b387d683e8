import { Dialog } from 'radix-ui';
import { useState, type ReactElement, type ReactNode } from 'react';

/** Shows its child, which holds a `Dialog.Title`, as a dialog. The focus then goes back to where it was. */
export function Modal({ onClose, children }: { onClose(): void; children: ReactElement }): ReactNode {
  const [opener] = useState(document.activeElement as HTMLElement | null);
  function giveFocusBack(): void {
    // What was chosen in the dialog may have opened another.
    if (document.activeElement === document.body) opener?.focus();
  }
  return (
    <Dialog.Root open onOpenChange={onClose}>
      <Dialog.Portal>
        <Dialog.Overlay className="scrim" />
        <Dialog.Content asChild aria-describedby={undefined} onCloseAutoFocus={giveFocusBack}>
          {children}
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
