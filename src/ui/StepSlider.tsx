import type { ReactNode } from 'react';
import { count } from './wording.ts';

interface Props {
  label: string;
  /** Oldest first, and the slider's place among them. */
  steps: number[];
  index: number;
  moveTo(index: number): void;
}

/** Goes back through what a run has shown at some of its steps. */
export function StepSlider({ label, steps, index, moveTo }: Props): ReactNode {
  const following = index >= steps.length - 1;
  return (
    <div className="step-slider">
      <input
        type="range"
        aria-label={label}
        aria-valuetext={`step ${count(steps[index])}${following ? ', the newest' : ''}`}
        min={steps.length > 1 ? 0 : -1}
        max={steps.length - 1}
        value={index}
        disabled={steps.length < 2}
        onChange={({ target }) => moveTo(target.valueAsNumber)}
      />
      <span aria-hidden>{following ? 'newest' : `${index + 1} of ${steps.length}`}</span>
    </div>
  );
}
