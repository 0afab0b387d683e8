// JSON that keeps every number. One that JSON cannot spell is an object such as `{ "$number": "NaN" }`.
import type { z } from 'zod';
import { corrupt, quoted } from './bad-file.ts';
import type { Bytes } from './zip.ts';

const TAG = '$number';
/** A user's own key of this form is written with one more `$`. */
const LIKE_TAG = /^\$+number$/;

const soleKey = (value: unknown): string => {
  const keys = typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.keys(value) : [];
  return keys.length === 1 ? keys[0] : '';
};

function tag(_key: string, value: unknown): unknown {
  if (Object.is(value, -0)) return { [TAG]: '-0' };
  if (typeof value === 'number') return Number.isFinite(value) ? value : { [TAG]: String(value) };
  const key = soleKey(value);
  return LIKE_TAG.test(key) ? { [`$${key}`]: Object.values(value!)[0] } : value;
}

function untag(_key: string, value: unknown): unknown {
  const key = soleKey(value);
  if (!LIKE_TAG.test(key)) return value;
  const [inner] = Object.values(value!);
  return key === TAG ? Number(inner) : { [key.slice(1)]: inner };
}

export const encodeText = (text: string): Bytes => new TextEncoder().encode(text);

export const encodeJson = (value: unknown, indent?: number): Bytes =>
  encodeText(`${JSON.stringify(value, tag, indent)}\n`);

/** A person may have saved the part again in an editor, as UTF-16 or with a byte-order mark. */
export function decodeText(name: string, bytes: Bytes): string {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first > 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second > 0);
  try {
    return new TextDecoder(little ? 'utf-16le' : big ? 'utf-16be' : 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw corrupt(name, 'is not text in UTF-8');
  }
}

export function decodeJson(name: string, text: string): unknown {
  try {
    return JSON.parse(text, untag);
  } catch (error) {
    throw corrupt(name, `is not JSON (${quoted((error as Error).message)})`);
  }
}

export function checked<Value>(name: string, schema: z.ZodType<Value>, value: unknown): Value {
  const { success, data, error } = schema.safeParse(value);
  if (success) return data;
  const [{ path, message }] = error.issues;
  const place = path.length > 0 ? ` at ${quoted(path.join('.'))}` : '';
  throw corrupt(name, `has a wrong value${place} (${quoted(message).replace(/\.$/, '')})`);
}
