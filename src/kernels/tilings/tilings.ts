// The ways to write a contraction as a kernel. All add an element's products in the same order.
import type { Begin } from '../group-writer.ts';
import type { Contraction, Launch, Target } from '../term.ts';
import { inRegisters } from './registers.ts';

export const generateContraction = (term: Contraction, target: Target, begin: Begin): Launch =>
  inRegisters(term, target, begin);
