// Which values and which control flow may differ between the threads of a workgroup.
import { breaks, isLoop, operandsOf, registersOf, spaceOf, statementsIn } from './ir.ts';
import type { Kernel, Register, Statement } from './ir.ts';

export interface Variation {
  varies(register: Register): boolean;
  /** Whether the threads may disagree on how often the body of this statement runs. */
  diverges(statement: Statement): boolean;
}

/** `loads` says what threads get from one address in writable memory. To WGSL, they may get different values. */
export function variationOf({ body, workgroup }: Kernel, loads: 'agree' | 'vary'): Variation {
  const varying = new Set([workgroup?.thread.id]);
  const varies = ({ id }: Register): boolean => varying.has(id);
  const reads = (statement: Statement): boolean => operandsOf(statement).some(varies);
  const breaksApart = (each: Statement): boolean =>
    'body' in each && breaks(each) && (reads(each) || each.body.some(breaksApart));
  const diverges = (statement: Statement): boolean =>
    reads(statement) || (isLoop(statement) && 'body' in statement && statement.body.some(breaksApart));

  function visit(statement: Statement, apart: boolean): void {
    if ('body' in statement) {
      const inner = apart || diverges(statement);
      if (statement.kind === 'loop' && inner) varying.add(statement.counter.id);
      for (const each of statement.body) visit(each, inner);
    } else if ('variable' in statement) {
      if (apart || reads(statement)) varying.add(statement.variable.id);
    } else if ('result' in statement && !(statement.kind === 'apply' && statement.operator === 'broadcast')) {
      const own = statement.kind === 'load' && (loads === 'vary' || spaceOf(statement.address) === 'private');
      if (own || reads(statement)) varying.add(statement.result.id);
    }
  }
  for (let before = 0; before < varying.size;) {
    before = varying.size;
    for (const statement of body) visit(statement, false);
  }
  return { varies, diverges };
}

export const hasBarrier = (statement: Statement): boolean =>
  statementsIn([statement]).some(({ kind }) => kind === 'barrier');

/** Of a statement that all threads reach together: whether they must also take each step within it together. */
export const isJoint = (statement: Statement): boolean => hasBarrier(statement) || breaks(statement);

/** Where the way to a barrier depends on memory, the threads first agree on the value that decides it. */
export function withBroadcasts(kernel: Kernel): Kernel {
  const { varies } = variationOf(kernel, 'vary');
  let registers = registersOf(kernel);
  const rewrite = (body: Statement[]): Statement[] =>
    body.flatMap((statement) => {
      if (!('body' in statement) || !isJoint(statement)) return statement;
      const before: Statement[] = [];
      function agreed(value: Register): Register {
        if (!varies(value)) return value;
        const result = { ...value, id: registers++ };
        before.push({ kind: 'apply', operator: 'broadcast', result, operands: [value], line: statement.line });
        return result;
      }
      const joint = { ...statement, body: rewrite(statement.body) };
      if (joint.kind === 'if') joint.condition = agreed(joint.condition);
      if (joint.kind === 'loop') [joint.from, joint.to] = [agreed(joint.from), agreed(joint.to)];
      return [...before, joint];
    });
  return { ...kernel, body: rewrite(kernel.body) };
}
