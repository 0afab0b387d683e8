/** A replacer for `JSON.stringify`, which alone would write NaN and both infinities as null. */
export const spellNonFinite = (_key: string, value: unknown): unknown =>
  typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
