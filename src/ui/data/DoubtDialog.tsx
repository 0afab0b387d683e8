import { AlertDialog } from 'radix-ui';
import type { ReactNode } from 'react';
import { useDoubt } from '../state/data-doubts.ts';

export function DoubtDialog(): ReactNode {
  const doubt = useDoubt((state) => state.doubt);
  if (!doubt) return null;
  const { title, detail, answers, settle } = doubt;
  return (
    <AlertDialog.Root open onOpenChange={() => settle()}>
      <AlertDialog.Portal>
        <AlertDialog.Overlay className="scrim" />
        <AlertDialog.Content className="dialog wide">
          <AlertDialog.Title>{title}</AlertDialog.Title>
          <AlertDialog.Description>{detail}</AlertDialog.Description>
          <div className="dialog-buttons">
            <AlertDialog.Cancel className="button">Cancel</AlertDialog.Cancel>
            {answers.map(({ label, answer }, at) => (
              <button
                key={answer}
                className={at === answers.length - 1 ? 'button primary' : 'button'}
                onClick={() => settle(answer)}
              >
                {label}
              </button>
            ))}
          </div>
        </AlertDialog.Content>
      </AlertDialog.Portal>
    </AlertDialog.Root>
  );
}
