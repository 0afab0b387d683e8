// One example's inputs as cells again, for the prediction grid.
import { dateText, widthOfFeature, type Feature, type TablePreprocessing } from './preprocessing.ts';

export const MISSING = '(missing)';

/** The shortest decimal that float32 cannot tell from `value`, once it is standardised. */
function rounded(value: number, slack: number): number {
  if (Math.abs(value) <= slack) return 0;
  for (let digits = 1; digits < 17; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.abs(short - value) <= slack) return short;
  }
  return value;
}

function cellOf(feature: Feature, inputs: Float32Array | Int32Array): string {
  if (feature.type === 'category') {
    const hot = inputs.indexOf(1);
    if (hot < 0 || (hot === feature.categories.length && feature.other)) return '(other)';
    return feature.categories[hot] ?? MISSING;
  }
  const offset = inputs[0] * feature.deviation;
  const value = rounded(feature.mean + offset, Math.abs(offset) * 2 ** -23 + Math.abs(feature.mean) * 2 ** -50);
  // A filled value is the mean itself, with all of its digits.
  if (feature.type === 'number') return String(inputs[0] === 0 ? Number(value.toPrecision(6)) : value);
  return dateText(value);
}

/** A missing number or date shows as the mean that filled it. */
export function describeRow(
  { features }: TablePreprocessing,
  inputs: Float32Array | Int32Array,
): [name: string, value: string][] {
  let end = 0;
  return features.map((feature) => [
    feature.name,
    cellOf(feature, inputs.subarray(end, (end += widthOfFeature(feature)))),
  ]);
}
