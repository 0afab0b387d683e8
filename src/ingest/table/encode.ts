// Fits each column's feature to the training rows, and turns rows into inputs.
import { checkLimit } from '../limits.ts';
import type { Column, TargetScale } from '../prepared.ts';
import type { CategoryField, Field, ScaledField } from './fields.ts';
import { widthOfFeature, type CategoryFeature, type Feature } from './preprocessing.ts';
import { keyOf, quoted, type Table } from './table.ts';

/** The most categories of one column that get an input each. */
export const MOST_CATEGORIES = 100;

export function scaleOf(table: Table, { name, values }: ScaledField, rows: Int32Array): TargetScale {
  // Summed about the first value, so that a constant column has exactly no deviation.
  const origin = values[rows.find((row) => !Number.isNaN(values[row])) ?? -1];
  if (origin === undefined) return { mean: 0, deviation: 1 };
  let [count, sum, squares] = [0, 0, 0];
  for (let at = 0; at < rows.length; at++) {
    if (Number.isNaN(values[rows[at]])) continue;
    sum += values[rows[at]] - origin;
    count++;
  }
  const mean = origin + sum / count + 0;
  for (let at = 0; at < rows.length; at++) squares += (values[rows[at]] - mean) * (values[rows[at]] - mean) || 0;
  if (!Number.isFinite(squares + mean)) table.refuse(`The numbers in ${quoted(name)} are too large to standardise.`);
  return { mean, deviation: Math.sqrt(squares / count) || 1 };
}

function fitCategories({ name, codes, names }: CategoryField, rows: Int32Array): CategoryFeature {
  const counts = new Int32Array(names.length);
  let missing = false;
  for (let at = 0; at < rows.length; at++) {
    if (codes[rows[at]] < 0) missing = true;
    else counts[codes[rows[at]]]++;
  }
  const seen = [...counts.keys()].filter((code) => counts[code] > 0);
  const kept = seen.toSorted((a, b) => counts[b] - counts[a]).slice(0, MOST_CATEGORIES);
  const categories = kept.sort((a, b) => a - b).map((code) => names[code]);
  return { name, type: 'category', categories, other: seen.length > kept.length, missing };
}

export function fitFeature(table: Table, field: Field, rows: Int32Array): Feature {
  if (field.type === 'category') return fitCategories(field, rows);
  const { name, type, dateOrder } = field;
  return { name, type, ...scaleOf(table, field, rows), ...(dateOrder && { dateOrder }) };
}

/** For each of `names`, its place among the feature's categories, or -1. */
export function placesOf({ categories }: CategoryFeature, names: string[]): number[] {
  const places = new Map(categories.map((category, at) => [keyOf(category), at]));
  // A column of numbers alone goes by their values, so 01 and 1 may be the same category in two files.
  const plain = (text: string): string => (/^-?\d{1,15}(\.\d+)?$/.test(text) ? String(Number(text)) : text);
  const byValue = new Map(categories.map((category, at) => [plain(category), at]));
  return names.map((name) => places.get(keyOf(name)) ?? byValue.get(plain(name)) ?? -1);
}

/** Writes one value for each of `rows`, `stride` apart. */
export function standardise(
  table: Table,
  { name, values }: ScaledField,
  { mean, deviation }: TargetScale,
  rows: Int32Array,
  into: Float32Array,
  stride: number,
): void {
  for (let at = 0; at < rows.length; at++) {
    const value = Math.fround((values[rows[at]] - mean) / deviation) || 0;
    if (!Number.isFinite(value))
      table.refuse(`The number in ${quoted(name)} on ${table.place(rows[at])} is too large.`);
    into[at * stride] = value;
  }
}

function oneHot(
  field: CategoryField,
  feature: CategoryFeature,
  rows: Int32Array,
  into: Float32Array,
  stride: number,
): void {
  const other = feature.other ? feature.categories.length : -1;
  const missing = feature.missing ? widthOfFeature(feature) - 1 : -1;
  const places = placesOf(feature, field.names).map((place) => (place < 0 ? other : place));
  for (let at = 0; at < rows.length; at++) {
    const code = field.codes[rows[at]];
    const place = code < 0 ? missing : places[code];
    if (place >= 0) into[at * stride + place] = 1;
  }
}

export function checkInputs(table: Table, features: Feature[], rows: number): number {
  const width = features.reduce((sum, feature) => sum + widthOfFeature(feature), 0);
  checkLimit(table.file, 'tensorBytes', rows * width * Float32Array.BYTES_PER_ELEMENT);
  return width;
}

/** `fields` has one for each feature, of its type. */
export function encodeRows(table: Table, fields: Field[], features: Feature[], rows: Int32Array): Column {
  const width = checkInputs(table, features, rows.length);
  const values = new Float32Array(rows.length * width);
  let offset = 0;
  features.forEach((feature, at) => {
    if (feature.type === 'category') oneHot(fields[at] as CategoryField, feature, rows, values.subarray(offset), width);
    else standardise(table, fields[at] as ScaledField, feature, rows, values.subarray(offset), width);
    offset += widthOfFeature(feature);
  });
  return { values, shape: [width], dtype: 'float32' };
}
