// How a table's cells become inputs. Runs store it, so add fields and change none.

/** One input: `(value − mean) / deviation`, and 0 for a missing value. A date's value is its days since 1970. */
interface ScaledFeature {
  name: string;
  type: 'number' | 'date';
  mean: number;
  deviation: number;
  /** Of a date: how the training file ordered day and month, if it had to. */
  dateOrder?: 'dmy' | 'mdy';
}

/**
 * An input for each of `categories`, then one for all others if `other`, then one for a missing value if `missing`.
 * The input that applies is 1, and the rest are 0.
 */
export interface CategoryFeature {
  name: string;
  type: 'category';
  categories: string[];
  other: boolean;
  missing: boolean;
}

export type Feature = ScaledFeature | CategoryFeature;

export interface TablePreprocessing {
  kind: 'table';
  /** In the order of the inputs. */
  features: Feature[];
  label: string;
  /** Every column of the training file, in its order. */
  columns: string[];
  /** The columns that only identify a row. */
  identifiers: string[];
  /** Whether the training file named its columns. */
  header: boolean;
  /** The training file's, if it showed one. */
  decimal?: 'point' | 'comma';
}

export const DAY = 86_400_000;

export const widthOfFeature = (feature: Feature): number =>
  feature.type === 'category' ? feature.categories.length + Number(feature.other) + Number(feature.missing) : 1;

/** In ISO 8601, to the second, and without the time at midnight. */
export function dateText(days: number): string {
  const date = new Date(Math.round((days * DAY) / 1000) * 1000);
  return Number.isNaN(date.getTime()) ? '' : date.toISOString().slice(0, -5).replace('T00:00:00', '').replace('T', ' ');
}
