// The kernel language as data. A kernel is a body that runs once for each of its work items, in any order.
// A work item is one thread, or a workgroup of threads that share memory and meet at barriers.

export type Scalar = 'f32' | 'i32' | 'u32' | 'bool';

/** What a buffer holds. A load from `f16` gives the `f32` of the same value, and a store takes its 16 bits as an `i32`. */
export type Element = 'f32' | 'i32' | 'f16';

export const bytesOf = (element: Element): number => (element === 'f16' ? 2 : 4);

export type Lanes = 1 | 4;

/** A value that is assigned once, or a variable. */
export interface Register {
  id: number;
  type: Scalar;
  lanes: Lanes;
}

/** Operands have the same type and lanes, but for the condition of `select` and the scalar count of a shift. */
export type Operator =
  | 'add'
  | 'sub'
  | 'mul'
  /** Integers round toward zero, and the divisor must not be zero. */
  | 'div'
  /** `a * b + c`, rounded once or twice as the device likes. */
  | 'fma'
  /** Both give NaN if either operand is NaN. */
  | 'min'
  | 'max'
  | 'neg'
  | 'abs'
  | 'sqrt'
  | 'floor'
  | 'ceil'
  /** To the nearest, with ties to even. */
  | 'round'
  | 'eq'
  | 'ne'
  | 'lt'
  | 'le'
  | 'and'
  | 'or'
  | 'xor'
  | 'not'
  | 'shl'
  | 'shr'
  | 'select'
  /** Between `f32` and an integer by value, rounding toward zero. */
  | 'convert'
  | 'bitcast'
  | 'splat'
  /** Four scalars as one vector. */
  | 'vector'
  /** The value that a variable has here. */
  | 'copy'
  /** A scalar that all threads of a workgroup hold, in a form that WGSL knows to be uniform. */
  | 'broadcast'
  /** The first operand as it is in the thread whose place in this subgroup is the second. Not in WebAssembly. */
  | 'shuffle'
  /** The same, from the thread whose place in this quad differs in its first bit, in its second, or in both. */
  | (typeof SWAPS)[number];

export const SWAPS = ['quadSwapX', 'quadSwapY', 'quadSwapDiagonal'] as const;

export const usesSubgroup = (statement: Statement): boolean =>
  statement.kind === 'apply' && ['shuffle', ...SWAPS].includes(statement.operator);

/** A tensor of one workgroup or of one thread, from the word `start` of that memory. */
export interface Local {
  space: 'shared' | 'private';
  element: Element;
  start: number;
}

/** The element `index + offset` of a buffer, and for a vector the three after it. `index` is never negative. */
export interface Address {
  buffer: number | Local;
  index?: Register;
  offset: number;
  /** In a buffer of `f16`: whether the element is known to be the first of its word. */
  even?: boolean;
}

type Action =
  | { kind: 'constant'; result: Register; value: number }
  | { kind: 'apply'; result: Register; operator: Operator; operands: Register[] }
  | { kind: 'lane'; result: Register; vector: Register; lane: number }
  | { kind: 'load'; result: Register; address: Address }
  | { kind: 'store'; address: Address; value: Register }
  | { kind: 'declare'; variable: Register; value: Register }
  | { kind: 'assign'; variable: Register; value: Register }
  | { kind: 'loop'; counter: Register; from: Register; to: Register; body: Statement[] }
  | { kind: 'if'; condition: Register; body: Statement[] }
  /** A loop that only `break` ends. */
  | { kind: 'repeat'; body: Statement[] }
  | { kind: 'break' }
  | { kind: 'block'; body: Statement[] }
  | { kind: 'barrier' };

/** `line` is that of the hook file. */
export type Statement = Action & { line?: number };

export interface Workgroup {
  threads: number;
  thread: Register;
  /** Whether barriers order the accesses to buffers too, and not only those to shared memory. */
  ordersBuffers?: boolean;
}

export interface Kernel {
  /** The number of work items, and the register that holds the present one. */
  items: number;
  item: Register;
  /** The buffers that the kernel addresses. Each begins at a word, which is given when the kernel is launched. */
  buffers: Element[];
  body: Statement[];
  workgroup?: Workgroup;
  /** The words of each workgroup, and those of each thread. */
  words?: Record<Local['space'], number>;
}

export const elementOf = ({ buffers }: Pick<Kernel, 'buffers'>, { buffer }: Address): Element =>
  typeof buffer === 'number' ? buffers[buffer] : buffer.element;

export const spaceOf = ({ buffer }: Address): Local['space'] | 'global' =>
  typeof buffer === 'number' ? 'global' : buffer.space;

/** With those that are nested, in the order of the text. */
export const statementsIn = (body: Statement[]): Statement[] =>
  body.flatMap((statement) => ('body' in statement ? [statement, ...statementsIn(statement.body)] : statement));

export const isLoop = ({ kind }: Statement): boolean => kind === 'loop' || kind === 'repeat';

/** Whether a statement may leave the loop around it. */
export const breaks = (statement: Statement): boolean =>
  statement.kind === 'break' || ('body' in statement && !isLoop(statement) && statement.body.some(breaks));

export function definedBy(statement: Statement): Register | undefined {
  if ('result' in statement) return statement.result;
  return statement.kind === 'declare' ? statement.variable : statement.kind === 'loop' ? statement.counter : undefined;
}

/** The registers that `body` reads or assigns, but does not define. */
export function freeIn(body: Statement[]): Map<number, Register> {
  const all = statementsIn(body);
  const used = all.flatMap((each) => (each.kind === 'assign' ? [each.variable, each.value] : operandsOf(each)));
  const free = new Map(used.map((register) => [register.id, register]));
  for (const statement of all) free.delete(definedBy(statement)?.id ?? -1);
  return free;
}

/** No register of the kernel has this id or a greater one. */
export const registersOf = ({ item, workgroup, body }: Kernel): number =>
  1 +
  statementsIn(body).reduce((most, each) => Math.max(most, definedBy(each)?.id ?? 0), (workgroup?.thread ?? item).id);

/** The registers that a statement reads, apart from those in its body. */
export function operandsOf(statement: Statement): Register[] {
  const indexOf = ({ index }: Address): Register[] => (index ? [index] : []);
  switch (statement.kind) {
    case 'constant':
    case 'repeat':
    case 'break':
    case 'block':
    case 'barrier':
      return [];
    case 'apply':
      return statement.operands;
    case 'lane':
      return [statement.vector];
    case 'load':
      return indexOf(statement.address);
    case 'store':
      return [...indexOf(statement.address), statement.value];
    case 'declare':
    case 'assign':
      return [statement.value];
    case 'loop':
      return [statement.from, statement.to];
    case 'if':
      return [statement.condition];
  }
}

/** Drops the statements whose results nothing reads. */
export function withoutDeadCode(body: Statement[], live = new Set<number>()): Statement[] {
  const kept: Statement[] = [];
  for (const statement of body.toReversed()) {
    if ('result' in statement && !live.has(statement.result.id)) continue;
    kept.push('body' in statement ? { ...statement, body: withoutDeadCode(statement.body, live) } : statement);
    for (const { id } of operandsOf(statement)) live.add(id);
  }
  return kept.reverse();
}

const bitsView = new DataView(new ArrayBuffer(4));

export function floatBits(value: number): number {
  bitsView.setFloat32(0, value);
  return bitsView.getUint32(0);
}
