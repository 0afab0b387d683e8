// The expressions of the kernel language. A scalar that meets a vector is spread over its lanes, and a number takes
// the type of the value that it meets.
import { describeValue } from '../../graph/nest.ts';
import { affine, mayWrap, quotient, scaled, sum, type Affine } from './affine.ts';
import { applyAtoms, atomOfForm, constantAtom, LANE } from './atoms.ts';
import type { Lanes, Operator, Scalar } from './ir.ts';
import * as math from './math.ts';
import { registerOf, type Atom, type Scopes } from './scopes.ts';

export type Operand = Value | number;
export type Condition = Value | boolean;

export const DTYPE_OF = { f32: 'float32', i32: 'int32', u32: 'uint32', bool: 'bool' } as const;

export type ValueDType = (typeof DTYPE_OF)[Scalar];
/** A dtype, or its short name. */
export type ValueType = ValueDType | Scalar;

const SCALARS = Object.keys(DTYPE_OF) as Scalar[];

export function scalarOf(type: ValueType): Scalar {
  const found = SCALARS.find((each) => each === type || DTYPE_OF[each] === type);
  if (!found) throw new Error(`A value is float32, int32, uint32 or bool, but not ${String(type)}.`);
  return found;
}

/** Bounds that hold for an index where some condition does. */
export interface Limit {
  index: Value;
  low: number;
  high: number;
}

const NUMBERS: Scalar[] = ['f32', 'i32', 'u32'];
const BITS: Scalar[] = ['i32', 'u32', 'bool'];

/** A number that the kernel computes when it runs, or a vector of four. Integers wrap around at 32 bits. */
export class Value {
  /** @internal */
  readonly scopes: Scopes;
  /** @internal */
  readonly type: Scalar;
  /** 4 for a vector. */
  readonly lanes: Lanes;
  /** @internal What a condition says where it is false, and where it is true. */
  limits?: [Limit[], Limit[]];
  /** @internal */
  private readonly content: Atom | Affine<Atom>;
  /** @internal Without folding, the register that holds a sum as it was written. */
  private written?: Atom;

  /** @internal */
  constructor(scopes: Scopes, content: Atom | Affine<Atom>) {
    this.scopes = scopes;
    this.content = content;
    this.type = 'terms' in content ? 'i32' : content.type;
    this.lanes = 'terms' in content ? (content.terms.some(([atom]) => atom.lanes === 4) ? 4 : 1) : content.lanes;
  }

  /** @internal */
  static constant(scopes: Scopes, type: Scalar, value: number): Value {
    if (type === 'i32') return new Value(scopes, affine([], value | 0));
    return new Value(scopes, constantAtom(scopes, type, type === 'bool' ? Number(value !== 0) : value));
  }

  get dtype(): ValueDType {
    return DTYPE_OF[this.type];
  }

  /** @internal */
  get atom(): Atom {
    if (this.written?.lanes === this.lanes) return this.written;
    return 'terms' in this.content ? atomOfForm(this.scopes, this.content) : this.content;
  }

  /** @internal An `i32` as a sum of terms. */
  get form(): Affine<Atom> {
    return 'terms' in this.content ? this.content : affine([[this.content, 1]], 0);
  }

  /** @internal The number, where it is known while the kernel is built. */
  get known(): number | undefined {
    if (!('terms' in this.content)) return this.content.value;
    return this.content.terms.length === 0 ? this.content.constant : undefined;
  }

  /** @internal */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return `a kernel's ${this.dtype}`;
    throw new Error("JavaScript's operators cannot take a kernel's value. Use its methods, such as add, mul and lt.");
  }

  /** A number as a value of this one's dtype, as in `x.like(1).div(x)`. */
  like(operand: Operand | boolean): Value {
    if (typeof operand === 'number' || (typeof operand === 'boolean' && this.type === 'bool')) {
      if (this.type === 'f32' || Number.isInteger(Number(operand)))
        return Value.constant(this.scopes, this.type, Number(operand));
      throw new Error(`A kernel mixes ${this.dtype} and the number ${operand}. Convert the value with to('float32').`);
    }
    if (!(operand instanceof Value))
      throw new Error(`A kernel needs a number or a value here, but got ${describeValue(operand)}.`);
    if (operand.scopes !== this.scopes) throw new Error('A value is used outside the launch that made it.');
    if (operand.type !== this.type)
      throw new Error(`A kernel mixes ${this.dtype} and ${operand.dtype}. Convert one of them with to().`);
    return operand;
  }

  add(operand: Operand): Value {
    const other = this.needs('add', NUMBERS).like(operand);
    return this.type === 'i32' ? this.linear(sum(this.form, other.form), 'add', other) : this.apply('add', [other]);
  }

  sub(operand: Operand): Value {
    const other = this.needs('sub', NUMBERS).like(operand);
    if (this.type !== 'i32') return this.apply('sub', [other]);
    return this.linear(sum(this.form, scaled(other.form, -1)), 'sub', other);
  }

  mul(operand: Operand): Value {
    const other = this.needs('mul', NUMBERS).like(operand);
    if (this.scopes.manner.folds && (other.known === 1 || this.known === 1)) return other.known === 1 ? this : other;
    if (this.type === 'i32' && other.known !== undefined)
      return this.linear(scaled(this.form, other.known), 'mul', other);
    if (this.type === 'i32' && this.known !== undefined) return other.mul(this);
    return this.apply('mul', [other]);
  }

  /** Integers round toward zero, and give 0 for a divisor of 0. */
  div(operand: Operand): Value {
    const other = this.needs('div', NUMBERS).like(operand);
    if (this.type === 'f32') return this.apply('div', [other]);
    if (this.type === 'u32') return other.eq(0).select(0, this.apply('div', [other.max(1)]));
    const { low, high } = this.form;
    if (low >= 0 && other.known! > 0 && !mayWrap(this.form)) return this.quotient(other.known!);
    if (other.form.low > 0) return this.apply('div', [other], { low: Math.min(low, 0), high: Math.max(high, 0) });
    // Dividing by 0 traps in WebAssembly, and so can dividing by -1.
    const traps = other.add(1).bitcast('u32').lt(2);
    return traps.select(this.mul(other), this.apply('div', [traps.select(1, other)]));
  }

  /** The remainder of `div`. It has this value's sign, as with JavaScript's `%`. */
  mod(operand: Operand): Value {
    const other = this.needs('mod', NUMBERS).like(operand);
    const ratio = this.div(other);
    const rest = this.sub((this.type === 'f32' ? ratio.lt(0).select(ratio.ceil(), ratio.floor()) : ratio).mul(other));
    if (this.type !== 'i32' || other.form.low <= 0) return rest;
    return rest.narrowed(this.form.low >= 0 ? 0 : 1 - other.form.high, other.form.high - 1);
  }

  /** @internal Divides an index that the caller knows not to be negative. */
  over(divisor: number): Value {
    return this.scopes.manner.trusts ? this.quotient(divisor) : this.div(divisor);
  }

  /** @internal The remainder of `over`. */
  modulo(divisor: number): Value {
    if (!this.scopes.manner.trusts) return this.mod(divisor);
    return this.sub(this.over(divisor).mul(divisor)).narrowed(0, divisor - 1);
  }

  /** @internal States bounds that the caller knows to hold for an index. */
  within(low: number, high: number): Value {
    return this.scopes.manner.trusts ? this.narrowed(low, high) : this.clamp(low, high);
  }

  /** @internal With bounds that the language itself has proved. */
  narrowed(low: number, high: number): Value {
    const { form } = this;
    return this.of(affine(form.terms, form.constant, Math.max(low, form.low), Math.min(high, form.high)));
  }

  /** NaN if either is NaN. */
  min(operand: Operand): Value {
    const other = this.needs('min', NUMBERS).like(operand);
    if (this.type !== 'i32') return this.apply('min', [other]);
    const [a, b] = [this.form, other.form];
    if (a.high <= b.low || b.high <= a.low) return a.high <= b.low ? this : other;
    return this.apply('min', [other], { low: Math.min(a.low, b.low), high: Math.min(a.high, b.high) });
  }

  /** NaN if either is NaN. */
  max(operand: Operand): Value {
    const other = this.needs('max', NUMBERS).like(operand);
    if (this.type !== 'i32') return this.apply('max', [other]);
    const [a, b] = [this.form, other.form];
    if (a.low >= b.high || b.low >= a.high) return a.low >= b.high ? this : other;
    return this.apply('max', [other], { low: Math.max(a.low, b.low), high: Math.max(a.high, b.high) });
  }

  lt(operand: Operand): Value {
    const other = this.needs('A comparison', NUMBERS).like(operand);
    if (this.type !== 'i32') return this.apply('lt', [other]);
    const [a, b] = [this.form, other.form];
    if (a.high < b.low || a.low >= b.high) return this.truth(a.high < b.low);
    return this.apply('lt', [other]).saying(
      [this.limit(b.low, Infinity), other.limit(-Infinity, a.high)],
      [this.limit(-Infinity, b.high - 1), other.limit(a.low + 1, Infinity)],
    );
  }
  le(operand: Operand): Value {
    return this.type === 'i32' ? this.gt(operand).not() : this.needs('A comparison', NUMBERS).apply('le', [operand]);
  }
  gt(operand: Operand): Value {
    return this.like(operand).lt(this);
  }
  ge(operand: Operand): Value {
    return this.like(operand).le(this);
  }
  eq(operand: Operand | boolean): Value {
    const other = this.like(operand);
    return this.apply('eq', [other]).saying(
      [],
      this.type === 'i32' ? [this.limit(other.form.low, other.form.high)] : [],
    );
  }
  ne(operand: Operand | boolean): Value {
    return this.apply('ne', [this.like(operand)]);
  }

  /** Of two conditions, or bit by bit of two integers. So are `or`, `xor` and `not`. */
  and(operand: Operand | boolean): Value {
    const other = this.needs('and', BITS).like(operand);
    if (this.type !== 'bool')
      return this.apply('and', [other], this.type === 'i32' && other.known! >= 0 ? { low: 0, high: other.known } : {});
    if (this.known !== undefined) return this.known ? other : this;
    if (other.known !== undefined) return other.known ? this : other;
    return this.apply('and', [other]).saying(
      [],
      [this, other].flatMap(({ limits }) => limits?.[1] ?? []),
    );
  }
  or(operand: Operand | boolean): Value {
    const other = this.needs('or', BITS).like(operand);
    return this.apply('or', [other]).saying(
      [this, other].flatMap(({ limits }) => limits?.[0] ?? []),
      [],
    );
  }
  xor(operand: Operand | boolean): Value {
    return this.needs('xor', BITS).apply(this.type === 'bool' ? 'ne' : 'xor', [this.like(operand)]);
  }
  not(): Value {
    if (this.needs('not', BITS).type !== 'bool') return this.xor(-1);
    if (this.known !== undefined) return this.truth(!this.known);
    return this.apply('not', []).saying(this.limits?.[1] ?? [], this.limits?.[0] ?? []);
  }
  /** The count is taken modulo 32. */
  shl(count: Operand): Value {
    return this.shift('shl', count);
  }
  /** An int32 keeps its sign. */
  shr(count: Operand): Value {
    return this.shift('shr', count);
  }

  /** Of this condition: `then` where it holds, and `otherwise` elsewhere. Two numbers are floats. */
  select(then: Operand, otherwise: Operand): Value {
    this.needs('select', ['bool']);
    const model = [then, otherwise].find((each) => each instanceof Value) ?? Value.constant(this.scopes, 'f32', 0);
    if (model.scopes !== this.scopes) throw new Error('A value is used outside the launch that made it.');
    const [a, b] = [model.like(then), model.like(otherwise)];
    if (this.known !== undefined) return this.known ? a : b;
    return this.of(applyAtoms(this.scopes, 'select', [this.atom, a.atom, b.atom]));
  }

  /** Converts by value. A float rounds toward zero, and a condition gives 1 or 0. */
  to(dtype: ValueType): Value {
    const type = scalarOf(dtype);
    if (type === this.type) return this;
    if (type === 'bool') return this.ne(0);
    if (this.type === 'bool') return this.select(Value.constant(this.scopes, type, 1), 0);
    return this.apply(type === 'f32' || this.type === 'f32' ? 'convert' : 'bitcast', [], { type });
  }

  /** The same 32 bits as another dtype. */
  bitcast(dtype: Exclude<ValueType, 'bool'>): Value {
    const type = scalarOf(dtype);
    if (type === 'bool' || this.type === 'bool') throw new Error('A condition has no bits. Convert with to().');
    return type === this.type ? this : this.apply('bitcast', [], { type });
  }

  /** One of a vector's four numbers. */
  lane(lane: number): Value {
    if (![0, 1, 2, 3].includes(lane)) throw new Error(`A lane is 0, 1, 2 or 3, but not ${String(lane)}.`);
    if (this.lanes === 1) return this;
    if ('terms' in this.content) {
      const part = (atom: Atom): Value => (atom === LANE ? this.like(lane) : this.of(atom).lane(lane));
      const { terms, constant, low, high } = this.content;
      const total = terms.reduce((each, [atom, factor]) => each.add(part(atom).mul(factor)), this.like(constant));
      return total.narrowed(low, high);
    }
    const { type, low, high } = this.content;
    const vector = registerOf(this.content);
    const facts = { type, low, high, lanes: 1 as const };
    return this.of(
      this.scopes.pure(`lane ${lane}`, [this.content], facts, (result) => ({ kind: 'lane', result, vector, lane })),
    );
  }

  neg(): Value {
    return this.needs('neg', NUMBERS).type === 'f32' ? this.apply('neg', []) : this.mul(-1);
  }
  abs(): Value {
    if (this.needs('abs', NUMBERS).type === 'f32') return this.apply('abs', []);
    return this.type === 'u32' ? this : this.max(this.neg());
  }
  floor(): Value {
    return this.type === 'f32' ? this.apply('floor', []) : this;
  }
  ceil(): Value {
    return this.type === 'f32' ? this.apply('ceil', []) : this;
  }
  /** To the nearest, with ties to even. */
  round(): Value {
    return this.type === 'f32' ? this.apply('round', []) : this;
  }
  /** `this * factor + addend`, rounded once or twice as the device likes. */
  fma(factor: Operand, addend: Operand): Value {
    return this.type === 'f32' ? this.apply('fma', [factor, addend]) : this.mul(factor).add(addend);
  }
  clamp(low: Operand, high: Operand): Value {
    return this.max(low).min(high);
  }
  square(): Value {
    return this.mul(this);
  }
  sqrt(): Value {
    return this.needs('sqrt').apply('sqrt', []);
  }
  rsqrt(): Value {
    return this.needs('rsqrt').like(1).div(this.sqrt());
  }
  pow(exponent: Operand): Value {
    return math.pow(this.needs('pow'), this.like(exponent));
  }
  exp(): Value {
    return math.exp(this.needs('exp'));
  }
  expm1(): Value {
    return math.expm1(this.needs('expm1'));
  }
  log(): Value {
    return math.log(this.needs('log'));
  }
  log1p(): Value {
    return math.log1p(this.needs('log1p'));
  }
  tanh(): Value {
    return math.tanh(this.needs('tanh'));
  }
  sigmoid(): Value {
    return math.sigmoid(this.needs('sigmoid'));
  }
  softplus(): Value {
    return math.softplus(this.needs('softplus'));
  }
  sin(): Value {
    return math.sin(this.needs('sin'));
  }
  cos(): Value {
    return math.cos(this.needs('cos'));
  }
  erf(): Value {
    return math.erf(this.needs('erf'));
  }
  isNan(): Value {
    return math.isNan(this.needs('isNan'));
  }
  isInfinite(): Value {
    return math.isInfinite(this.needs('isInfinite'));
  }
  isFinite(): Value {
    return math.isFinite(this.needs('isFinite'));
  }

  /** @internal */
  private needs(what: string, types: Scalar[] = ['f32']): this {
    if (types.includes(this.type)) return this;
    const wanted = types.map((type) => DTYPE_OF[type]).join(' or ');
    throw new Error(`${what} takes ${wanted}, but this value is ${this.dtype}. Convert it with to().`);
  }

  /** @internal */
  private of(content: Atom | Affine<Atom>): Value {
    return new Value(this.scopes, content);
  }

  /** @internal */
  private linear(form: Affine<Atom>, operator: Operator, other: Value): Value {
    const result = this.of(form);
    if (!this.scopes.manner.folds) result.written = this.apply(operator, [other]).atom;
    return result;
  }

  /** @internal */
  private quotient(divisor: number): Value {
    const opaquely = (form: Affine<Atom>, by: number): Affine<Atom> => {
      const shift = Math.log2(by);
      const [operator, operand] = Number.isInteger(shift) ? (['shr', shift] as const) : (['div', by] as const);
      const facts = { low: Math.floor(Math.max(form.low, 0) / by), high: Math.floor(form.high / by) };
      return this.of(form).apply(operator, [operand], facts).form;
    };
    return this.of(quotient(this.form, divisor, opaquely));
  }

  /** @internal */
  private shift(operator: 'shl' | 'shr', count: Operand): Value {
    this.needs(operator, ['i32', 'u32']);
    const by = this.like(count instanceof Value && count.type === 'i32' ? count.to(this.type) : count);
    if (by.lanes > 1) throw new Error(`The count of ${operator} must be a scalar, but is a vector.`);
    return this.apply(operator, [by]);
  }

  /** @internal */
  private limit(low: number, high: number): Limit {
    return { index: this, low, high };
  }

  /** @internal */
  private saying(whereFalse: Limit[], whereTrue: Limit[]): this {
    this.limits = [whereFalse, whereTrue];
    return this;
  }

  /** @internal */
  private truth(holds: boolean): Value {
    return Value.constant(this.scopes, 'bool', Number(holds));
  }

  /** @internal */
  private apply(operator: Operator, operands: Operand[], facts?: Partial<Atom>): Value {
    const atoms = [this, ...operands.map((operand) => this.like(operand))].map(({ atom }) => atom);
    return this.of(applyAtoms(this.scopes, operator, atoms, facts));
  }
}
