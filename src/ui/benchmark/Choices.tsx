import type { ReactNode } from 'react';

interface Props {
  legend: string;
  /** Each word of a case's name, with its label. */
  labels: Record<string, string>;
  leftOut: string[];
  /** Those that this browser lacks. */
  missing?: string[];
  onChange(leftOut: string[]): void;
}

export function Choices({ legend, labels, leftOut, missing = [], onChange }: Props): ReactNode {
  return (
    <div className="choices" role="group" aria-label={legend}>
      <span>{legend}</span>
      {Object.entries(labels).map(([word, label]) => (
        <label key={word}>
          <input
            type="checkbox"
            checked={!leftOut.includes(word)}
            disabled={missing.includes(word)}
            onChange={({ target }) =>
              onChange(target.checked ? leftOut.filter((other) => other !== word) : [...leftOut, word])
            }
          />
          {missing.includes(word) ? `${label} (not in this browser)` : label}
        </label>
      ))}
    </div>
  );
}
