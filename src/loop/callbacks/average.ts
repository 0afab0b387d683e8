import type { Callback } from '../hooks.ts';
import { withDefaults } from '../options.ts';
import { slots } from '../slots.ts';

export const averages = slots('average');
const counts = slots('averaged updates');

/**
 * Keeps an exponential moving average of the weights, inside the compiled step. Validations and predictions use it,
 * and the run ends with it. `decay` is 0.999 by default.
 */
export function averageWeights(options: { decay?: number } = {}): Callback {
  const { decay } = withDefaults('averageWeights', { decay: 0.999 }, options);
  if (decay >= 1) throw new Error(`decay must be less than 1, but is ${decay}.`);
  function useAverages(): void {
    for (const weights of averages.owners()) {
      weights.assign(averages.of(weights).where(counts.of(weights, []).greater(0), weights));
    }
  }
  return {
    afterUpdate({ variables }) {
      // A variable that has been frozen since goes on being averaged, toward where it stands.
      for (const weights of new Set([...variables, ...averages.owners()])) {
        const [average, count] = [averages.of(weights), counts.of(weights, [])];
        count.assign(count.add(1));
        // (1 − d) / (1 − dᵗ), so that the average owes nothing to the zeros that it starts from.
        const share = count
          .mul(Math.log(decay))
          .expm1()
          .reciprocal()
          .mul(decay - 1);
        average.assign(average.add(weights.sub(average).mul(share)));
      }
    },
    beforeEvaluation: useAverages,
    atEnd: useAverages,
  };
}
