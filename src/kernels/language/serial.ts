// Rewrites a kernel of workgroups for one thread. Each stretch between two barriers becomes a loop over the threads,
// and each thread has a frame in memory for its private tensors and for the values that it takes across a barrier.
import { definedBy, freeIn, registersOf, statementsIn } from './ir.ts';
import type { Address, Kernel, Operator, Register, Statement, Workgroup } from './ir.ts';
import { isJoint, variationOf } from './uniformity.ts';

/** Gives `body` with each stretch that the threads run by themselves replaced. */
function mapStretches(body: Statement[], change: (stretch: Statement[]) => Statement[]): Statement[] {
  const parts: (Statement | Statement[])[] = [];
  for (const statement of body) {
    const last = parts.at(-1);
    if (isJoint(statement)) parts.push(statement);
    else if (Array.isArray(last)) last.push(statement);
    else parts.push([statement]);
  }
  return parts.flatMap((part) => {
    if (Array.isArray(part)) return change(part);
    if (part.kind === 'barrier') return [];
    return 'body' in part ? { ...part, body: mapStretches(part.body, change) } : part;
  });
}

function inOneThread(kernel: Kernel, { threads, thread }: Workgroup): Kernel {
  const { shared, private: own } = kernel.words ?? { shared: 0, private: 0 };
  const { varies } = variationOf(kernel, 'vary');
  const variables = new Set(statementsIn(kernel.body).map((each) => each.kind === 'declare' && each.variable.id));

  // A value that all threads share stays in its register. A variable cannot, for each thread would change it again.
  const places = new Map<number, number>();
  let frameWords = own;
  mapStretches(kernel.body, (stretch) => {
    for (const [id, register] of freeIn(stretch)) {
      if (id === thread.id || places.has(id) || !(varies(register) || variables.has(id))) continue;
      places.set(id, frameWords);
      frameWords += register.lanes;
    }
    return stretch;
  });

  let registers = registersOf(kernel);
  function constant(into: Statement[], value: number): Register {
    const result: Register = { id: registers++, type: 'i32', lanes: 1 };
    into.push({ kind: 'constant', result, value });
    return result;
  }
  function apply(into: Statement[], operator: Operator, ...operands: Register[]): Register {
    const result: Register = { id: registers++, type: 'i32', lanes: 1 };
    into.push({ kind: 'apply', result, operator, operands });
    return result;
  }

  function overThreads(stretch: Statement[]): Statement[] {
    const [before, body]: Statement[][] = [[], []];
    const frame = apply(body, 'mul', thread, constant(before, frameWords));
    const slotOf = ({ id }: Register): Address => ({
      buffer: { space: 'private', element: 'i32', start: shared },
      index: frame,
      offset: places.get(id)!,
    });
    function framed(statement: Statement): Statement[] {
      if ('body' in statement) return [{ ...statement, body: statement.body.flatMap(framed) }];
      if (!('address' in statement)) return [statement];
      const { buffer, index } = statement.address;
      if (typeof buffer === 'number' || buffer.space === 'shared') return [statement];
      const steps: Statement[] = [];
      const first = buffer.element === 'f16' ? apply(steps, 'add', frame, frame) : frame;
      const moved = { buffer: { ...buffer, start: shared + buffer.start }, index: first };
      if (index) moved.index = apply(steps, 'add', first, index);
      return [...steps, { ...statement, address: { ...statement.address, ...moved } }];
    }
    for (const result of freeIn(stretch).values())
      if (places.has(result.id)) body.push({ kind: 'load', result, address: slotOf(result) });
    for (const statement of stretch) body.push(...framed(statement));
    const changed = statementsIn(stretch).flatMap((each) =>
      'variable' in each ? each.variable : (definedBy(each) ?? []),
    );
    for (const value of new Map(changed.map((each) => [each.id, each])).values())
      if (places.has(value.id)) body.push({ kind: 'store', address: slotOf(value), value });
    const [from, to] = [constant(before, 0), constant(before, threads)];
    return [...before, { kind: 'loop', counter: thread, from, to, body }];
  }

  const { items, item, buffers } = kernel;
  const words = { shared: 0, private: shared + threads * frameWords };
  return { items, item, buffers, words, body: mapStretches(kernel.body, overThreads) };
}

const rewritten = new WeakMap<Kernel, Kernel>();

/** The result has no barriers. All its local tensors lie in one block of `words.private`. */
export function serial(kernel: Kernel): Kernel {
  if (!kernel.workgroup) return kernel;
  if (!rewritten.has(kernel)) rewritten.set(kernel, inOneThread(kernel, kernel.workgroup));
  return rewritten.get(kernel)!;
}
