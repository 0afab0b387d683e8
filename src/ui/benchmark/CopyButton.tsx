import { Check, Copy } from 'lucide-react';
import { useState, type ReactNode } from 'react';

/** Where the browser refuses the clipboard, it shows the text instead. */
export function CopyButton({ text }: { text?: string }): ReactNode {
  const [last, setLast] = useState<{ text: string; copied: boolean }>();
  const copied = last?.text === text ? last?.copied : undefined;
  async function copy(): Promise<void> {
    if (text === undefined) return;
    try {
      await navigator.clipboard.writeText(text);
      setLast({ text, copied: true });
    } catch {
      setLast({ text, copied: false });
    }
  }
  return (
    <>
      <button className="button" aria-disabled={text === undefined} onClick={copy}>
        {copied ? <Check size={14} /> : <Copy size={14} />}
        {copied ? 'Copied' : 'Copy as Markdown'}
      </button>
      {copied === false && (
        <label className="by-hand">
          The browser refused the clipboard, so copy the result from here.
          <textarea readOnly rows={10} value={text} onFocus={({ target }) => target.select()} />
        </label>
      )}
    </>
  );
}
