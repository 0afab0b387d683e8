// About how many operations a kernel takes, which decides into how many tasks it is cut.
import type { Kernel, Statement } from './ir.ts';

/** Taken for a loop whose bounds only the run knows. */
const USUAL_ROUNDS = 16;

export function workOf({ items, workgroup, body }: Kernel): number {
  const constants = new Map<number, number>();
  function count(statement: Statement): number {
    if (statement.kind === 'constant') constants.set(statement.result.id, statement.value);
    if (!('body' in statement)) return statement.kind === 'constant' ? 0 : 1;
    const inner = total(statement.body);
    if (statement.kind !== 'loop') return inner * (statement.kind === 'repeat' ? USUAL_ROUNDS : 1);
    const rounds = constants.get(statement.to.id)! - constants.get(statement.from.id)!;
    return inner * (Number.isNaN(rounds) ? USUAL_ROUNDS : Math.max(rounds, 0));
  }
  const total = (statements: Statement[]): number => statements.reduce((sum, each) => sum + count(each), 0);
  return Math.max(1, items * (workgroup?.threads ?? 1) * total(body));
}
