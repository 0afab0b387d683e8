import { useRef, type ReactNode } from 'react';
import { chosenFiles, type Picked } from './picked.ts';

interface Props {
  label: string;
  /** For a screen reader, where the label alone does not tell it from another. */
  name?: string;
  folder?: boolean;
  onChoose(files: Picked[]): void;
}

/** A button that opens the browser's picker of files, or of a folder. */
export function Chooser({ label, name, folder, onChoose }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button className="button" aria-label={name} onClick={() => input.current?.click()}>
        {label}
      </button>
      <input
        ref={input}
        type="file"
        hidden
        multiple
        {...(folder && { webkitdirectory: '' })}
        onChange={({ target }) => {
          if (target.files?.length) onChoose(chosenFiles(target.files));
          // Choosing the same files again is then a change too.
          target.value = '';
        }}
      />
    </>
  );
}
