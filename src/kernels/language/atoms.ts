// Writes the statements behind values.
import type { Affine } from './affine.ts';
import { floatBits, type Lanes, type Operator, type Scalar } from './ir.ts';
import { registerOf, type Atom, type Scopes } from './scopes.ts';

/** Stands for the vector 0, 1, 2, 3 in an index. It becomes a register only where a load cannot absorb it. */
export const LANE = { id: -1, type: 'i32', lanes: 4, low: 0, high: 3 } as Atom;

const COMPARISONS = new Set<Operator>(['eq', 'ne', 'lt', 'le']);

export function constantAtom(scopes: Scopes, type: Scalar, value: number, lanes: Lanes = 1): Atom {
  const name = `constant ${type === 'f32' ? floatBits(value) : value}`;
  const facts = { type, lanes, value, low: value, high: value };
  return scopes.pure(name, [], facts, (result) => ({ kind: 'constant', result, value }));
}

export function applyAtoms(scopes: Scopes, operator: Operator, operands: Atom[], facts: Partial<Atom> = {}): Atom {
  const lanes = facts.lanes ?? (operands.some((operand) => operand.lanes === 4) ? 4 : 1);
  const type = facts.type ?? (COMPARISONS.has(operator) ? 'bool' : operands[operands.length - 1].type);
  const keepsScalar = (index: number): boolean =>
    operator === 'splat' || operator === 'vector' || (index === 1 && (operator === 'shl' || operator === 'shr'));
  const atoms = operands.map((operand, index) => (keepsScalar(index) ? operand : widened(scopes, operand, lanes)));
  return scopes.pure(operator, atoms, { ...facts, type, lanes }, (result) => ({
    kind: 'apply',
    result,
    operator,
    operands: atoms.map(registerOf),
  }));
}

export function widened(scopes: Scopes, atom: Atom, lanes: Lanes): Atom {
  if (atom.lanes >= lanes) return atom;
  if (atom.value !== undefined) return constantAtom(scopes, atom.type, atom.value, lanes);
  return applyAtoms(scopes, 'splat', [atom], { lanes });
}

/** Computes an index. The terms of outer scopes come first, so that their sum leaves the inner loops. */
export function atomOfForm(scopes: Scopes, { terms, constant }: Affine<Atom>): Atom {
  const integer = (value: number): Atom => constantAtom(scopes, 'i32', value);
  const laneNumbers = (): Atom => applyAtoms(scopes, 'vector', [0, 1, 2, 3].map(integer), { lanes: 4 });
  const parts = terms
    .map(([atom, factor]) => [atom === LANE ? laneNumbers() : atom, factor] as const)
    .sort(([a], [b]) => a.lanes - b.lanes || a.scope.depth - b.scope.depth)
    .map(([atom, factor]) => (factor === 1 ? atom : applyAtoms(scopes, 'mul', [atom, integer(factor)])));
  if (constant !== 0 || parts.length === 0) parts.push(integer(constant));
  return parts.reduce((total, part) => applyAtoms(scopes, 'add', [total, part]));
}
