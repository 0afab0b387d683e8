import type { ReactNode } from 'react';
import { prefer, SMOOTHING, usePreferences, X_UNITS } from '../state/preferences.ts';

/** The choices that hold for all charts. `children` stand before them. */
export function ChartControls({ children }: { children?: ReactNode }): ReactNode {
  const unit = usePreferences(({ xUnit }) => xUnit);
  const smoothing = usePreferences((preferences) => preferences.smoothing);
  return (
    <div className="chart-controls">
      {children}
      <div className="segments" role="group" aria-label="X axis">
        {X_UNITS.map((xUnit) => (
          <button key={xUnit} aria-pressed={xUnit === unit} onClick={() => prefer({ xUnit })}>
            {xUnit}
          </button>
        ))}
      </div>
      <label>
        Smoothing
        <input
          type="range"
          max={SMOOTHING.most}
          value={smoothing}
          aria-valuetext={smoothing === 0 ? 'none' : undefined}
          onChange={({ target }) => prefer({ smoothing: target.valueAsNumber })}
        />
      </label>
      <p className="hint">Drag across a chart to zoom.</p>
    </div>
  );
}
