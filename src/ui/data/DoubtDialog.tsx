import { AlertDialog } from 'radix-ui';
import type { ReactNode } from 'react';
import { Question } from '../Confirm.tsx';
import { useDoubt } from '../state/data-doubts.ts';

export function DoubtDialog(): ReactNode {
  const doubt = useDoubt((state) => state.doubt);
  if (!doubt) return null;
  const { title, detail, answers, settle } = doubt;
  return (
    <AlertDialog.Root open onOpenChange={() => settle()}>
      <Question title={title} detail={detail} wide>
        {answers.map(({ label, answer }, at) => (
          <button
            key={answer}
            className={at === answers.length - 1 ? 'button primary' : 'button'}
            onClick={() => settle(answer)}
          >
            {label}
          </button>
        ))}
      </Question>
    </AlertDialog.Root>
  );
}
