// What the schemas of a run file are made of.
import { z } from 'zod';
import { MOST_STEPS } from './limits.ts';

/** Reading drops a field that is not listed, so this compiles only if every field of the type is. */
export const fieldsOf =
  <Type>() =>
  <Shape extends Record<keyof Type, z.ZodType>>(shape: Shape): z.ZodObject<Shape> =>
    z.object(shape);

export const text = z.string();
export const texts = z.array(text);
export const flag = z.boolean();
export const count = z.int().min(0);
export const step = count.max(MOST_STEPS);
export const number = z.custom<number>((value) => typeof value === 'number', 'expected a number');
