// The kernel language as data. A kernel is a body that runs once for each of its work items, in any order.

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
  /** Between `f32` and `i32` by value, rounding toward zero. */
  | 'convert'
  | 'bitcast'
  | 'splat'
  /** Four scalars as one vector. */
  | 'vector'
  /** The value that a variable has here. */
  | 'copy';

/** The element `index + offset` of a buffer, and for a vector the three after it. `index` is never negative. */
export interface Address {
  buffer: number;
  index?: Register;
  offset: number;
  /** In a buffer of `f16`: whether the element is known to be the first of its word. */
  even?: boolean;
}

export type Statement =
  | { kind: 'constant'; result: Register; value: number }
  | { kind: 'apply'; result: Register; operator: Operator; operands: Register[] }
  | { kind: 'lane'; result: Register; vector: Register; lane: number }
  | { kind: 'load'; result: Register; address: Address }
  | { kind: 'store'; address: Address; value: Register }
  | { kind: 'declare'; variable: Register; value: Register }
  | { kind: 'assign'; variable: Register; value: Register }
  | { kind: 'loop'; counter: Register; from: Register; to: Register; body: Statement[] }
  | { kind: 'if'; condition: Register; body: Statement[] };

export interface Kernel {
  /** The number of work items, and the register that holds the present one. */
  items: number;
  item: Register;
  /** The buffers that the kernel addresses. Each begins at a word, which is given when the kernel is launched. */
  buffers: Element[];
  body: Statement[];
}

/** The registers that a statement reads, apart from those in its body. */
function operandsOf(statement: Statement): Register[] {
  const indexOf = ({ index }: Address): Register[] => (index ? [index] : []);
  switch (statement.kind) {
    case 'constant':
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
