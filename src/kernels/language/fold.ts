// Constant folding: computes what depends on constants alone, and drops the branches and loops that it decides.
import type { Statement } from './ir.ts';
import { bitsOf, numberOf, operate } from './operators.ts';

/** `known` holds the bits of each constant. All lanes of a constant are the same. */
export function folded(body: Statement[], known = new Map<number, number>()): Statement[] {
  return body.flatMap((statement): Statement | Statement[] => {
    if (statement.kind === 'constant') known.set(statement.result.id, bitsOf(statement.result.type, statement.value));
    if (statement.kind === 'if' && known.has(statement.condition.id))
      return known.get(statement.condition.id) ? folded(statement.body, known) : [];
    if (statement.kind === 'loop' && known.get(statement.from.id)! >= known.get(statement.to.id)!) return [];
    if ('body' in statement) return { ...statement, body: folded(statement.body, known) };
    if (statement.kind !== 'apply' || statement.operator === 'vector') return statement;

    const { operator, result, operands, line } = statement;
    if (!operands.every(({ id }) => known.has(id))) return statement;
    const [a, b, c] = operands.map(({ id }) => known.get(id)!);
    const bits = operate(operator, operands[0].type, result.type, a, b, c);
    const value = numberOf(result.type, bits);
    // A constant cannot hold the bits of one NaN as against another.
    if (Number.isNaN(value)) return statement;
    known.set(result.id, bits);
    return { kind: 'constant', result, value, line };
  });
}
