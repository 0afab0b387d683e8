// Writes a kernel as a WebAssembly SIMD function `(first, end, table, own)`. It runs the work items from `first` up to
// `end`, and finds its buffers' word addresses at the byte address `table`. From the byte address `own`, the caller
// lends it `ownWords` of memory that no other thread uses.
import { bytesOf, elementOf, floatBits } from './ir.ts';
import type { Address, Kernel, Operator, Register, Statement } from './ir.ts';
import { serial } from './serial.ts';
import { CODE, encodeModule, INSTRUCTIONS, littleEndian, signed, unsigned, VALUE_TYPE } from './wasm-encoding.ts';
import type { Bytes, WasmFunction } from './wasm-encoding.ts';
import { loadFourHalves, placeInTable, storeHalves } from './wasm-half.ts';

const [FIRST, END, TABLE, OWN, PARAMETERS] = [0, 1, 2, 3, 4];
const I32 = INSTRUCTIONS.i32;

const scalarKind = ({ type }: Register): 'f32' | 'i32' => (type === 'f32' ? 'f32' : 'i32');
const kindOf = (register: Register): 'f32' | 'i32' | 'v128' => (register.lanes === 4 ? 'v128' : scalarKind(register));
const integer = (value: number): Bytes => [...CODE.i32Const, ...signed(value | 0)];
const local = (code: Bytes, index: number): Bytes => [...code, ...unsigned(index)];

/** Whether this engine can multiply and add in one instruction. */
export function hasRelaxedFma(): boolean {
  const zeros = [...CODE.v128Const, ...new Array<number>(16).fill(0)];
  const code = [...zeros, ...zeros, ...zeros, ...CODE.relaxedFma, ...local(CODE.set, PARAMETERS)];
  return WebAssembly.validate(encodeModule([{ locals: [VALUE_TYPE.v128], code }], false));
}

/** A true lane of a vector has all of its bits set, while a true scalar is 1. */
function constant(result: Register, value: number): Bytes {
  const bits = result.type === 'f32' ? floatBits(value) : result.type === 'bool' && result.lanes === 4 ? -value : value;
  if (result.lanes === 4) return [...CODE.v128Const, ...[0, 1, 2, 3].flatMap(() => littleEndian(bits))];
  return result.type === 'f32' ? [...CODE.f32Const, ...littleEndian(bits)] : integer(bits);
}

function gather(result: Register, lanes: Bytes[]): Bytes {
  const splat = INSTRUCTIONS[result.type].splat![1]!;
  const replace = CODE.replaceLane[scalarKind(result)];
  return lanes.flatMap((code, lane) => (lane === 0 ? [...code, ...splat] : [...code, ...replace, lane]));
}

function apply(operator: Operator, result: Register, operands: Register[], values: Bytes[], relaxed: boolean): Bytes {
  const { type } = operands[operands.length - 1];
  const table = INSTRUCTIONS[type];
  const pick = (name: Operator): Bytes => table[name]?.[result.lanes === 4 ? 1 : 0] ?? [];
  const [a, b, c] = values;
  switch (operator) {
    case 'copy':
    case 'broadcast':
      return a;
    case 'convert':
      return [...a, ...(result.type === 'u32' ? CODE.toUnsigned[result.lanes === 4 ? 1 : 0] : pick('convert'))];
    case 'vector':
      return gather(result, values);
    case 'select':
      return [...b, ...c, ...a, ...(relaxed && result.lanes === 4 ? CODE.relaxedSelect : pick('select'))];
    case 'splat':
      return [...(type === 'bool' ? [...integer(0), ...a, ...I32.sub![0]] : a), ...pick('splat')];
    case 'bitcast':
      return kindOf(result) === kindOf(operands[0]) ? a : [...a, ...pick('bitcast')];
    case 'fma':
      if (relaxed && result.lanes === 4) return [...a, ...b, ...c, ...CODE.relaxedFma];
      return [...a, ...b, ...pick('mul'), ...c, ...pick('add')];
  }
  if (pick(operator).length > 0) return [...values.flat(), ...pick(operator)];
  if (operator === 'min' || operator === 'max') {
    return [...(operator === 'min' ? [a, b] : [b, a]).flat(), ...a, ...b, ...pick('lt'), ...pick('select')];
  }
  const scalar = table[operator]?.[0];
  if (!scalar) throw new Error(`The kernel language has no ${operator} for ${type}.`);
  const laneOf = (lane: number): Bytes => values.flatMap((value) => [...value, ...CODE.extractLane.i32, lane]);
  return gather(
    result,
    [0, 1, 2, 3].map((lane) => [...laneOf(lane), ...scalar]),
  );
}

export interface WasmOptions {
  relaxedFma: boolean;
  /** The word address of `halfTable` in the memory. It is asked for only by a kernel that needs it. */
  halfTable(): number;
}

export const ownWords = (kernel: Kernel): number => serial(kernel).words?.private ?? 0;

export function emitWasm(source: Kernel, { relaxedFma, halfTable }: WasmOptions): WasmFunction {
  const kernel = serial(source);
  const code: Bytes = [];
  const locals: number[] = kernel.buffers.map(() => VALUE_TYPE.i32);
  const places = new Map<number, number>([[kernel.item.id, FIRST]]);
  const write = (...parts: Bytes[]): void => parts.forEach((part) => code.push(...part));

  const newLocal = (type: number): number => PARAMETERS + locals.push(type) - 1;

  function placeOf(register: Register): number {
    if (!places.has(register.id)) places.set(register.id, newLocal(VALUE_TYPE[kindOf(register)]));
    return places.get(register.id)!;
  }
  const get = (register: Register): Bytes => local(CODE.get, placeOf(register));
  const set = (register: Register): Bytes => local(CODE.set, placeOf(register));

  function pointer(address: Address): Bytes {
    const { buffer, index } = address;
    const base =
      typeof buffer === 'number'
        ? local(CODE.get, PARAMETERS + buffer)
        : [...local(CODE.get, OWN), ...integer(4 * buffer.start), ...I32.add![0]];
    const shift = integer(Math.log2(bytesOf(elementOf(kernel, address))));
    return index ? [...base, ...get(index), ...shift, ...I32.shl![0], ...I32.add![0]] : base;
  }
  const immediate = ({ offset }: Address): Bytes => [2, ...unsigned(4 * offset)];
  const inHalves = (address: Address): boolean => elementOf(kernel, address) === 'f16';
  let temporaries: number[] | undefined;

  function load(instruction: Bytes, address: Address): Bytes {
    if (!inHalves(address)) return [...pointer(address), ...instruction, ...immediate(address)];
    if (instruction !== CODE.load.v128)
      return [...pointer(address), ...placeInTable(address.offset), ...instruction, 2, ...unsigned(4 * halfTable())];
    temporaries ??= [0, 1].map(() => newLocal(VALUE_TYPE.v128));
    return [...pointer(address), ...loadFourHalves(address.offset, temporaries)];
  }

  /** The branches that are open within the innermost loop. Each loop lies in a block, which `break` leaves. */
  let branches = 0;

  function nested(depth: number, body: Statement[]): void {
    const outer = branches;
    branches = depth;
    body.forEach(emit);
    branches = outer;
  }

  function loop(counter: number, end: Bytes, body: Statement[]): void {
    write(local(CODE.get, counter), end, I32.lt![0], CODE.if, CODE.loop);
    nested(0, body);
    write(local(CODE.get, counter), integer(1), I32.add![0], local(CODE.tee, counter), end, I32.lt![0]);
    write(CODE.brIf, [0], CODE.end, CODE.end);
  }

  /** Scalars that were loaded since the last store or block. A vector of one is loaded in one instruction. */
  const loaded = new Map<number, Address>();

  /** Constants other than 0 and NaN. Against those, one instruction does for the eight of a minimum or a maximum. */
  const bounds = new Set<number>();

  function emit(statement: Statement): void {
    if (!('result' in statement) && statement.kind !== 'assign') loaded.clear();
    switch (statement.kind) {
      case 'constant':
        if (statement.result.type === 'f32' && Math.fround(statement.value)) bounds.add(statement.result.id);
        return write(constant(statement.result, statement.value), set(statement.result));
      case 'apply': {
        const { operator, result, operands } = statement;
        const address = operator === 'splat' && loaded.get(operands[0].id);
        if (address) return write(load(CODE.loadSplat, address), set(result));
        if ((operator === 'min' || operator === 'max') && result.lanes === 4 && bounds.has(operands[1].id))
          return write(...operands.map(get), operator === 'min' ? CODE.pseudoMin : CODE.pseudoMax, set(result));
        return write(apply(operator, result, operands, operands.map(get), relaxedFma), set(result));
      }
      case 'lane': {
        const { result, vector, lane } = statement;
        const toOne = result.type === 'bool' ? [...integer(1), ...I32.and![0]] : [];
        return write(get(vector), CODE.extractLane[scalarKind(result)], [lane], toOne, set(result));
      }
      case 'load': {
        const { result, address } = statement;
        loaded.set(result.id, address);
        return write(load(CODE.load[kindOf(result)], address), set(result));
      }
      case 'store': {
        const { value, address } = statement;
        if (inHalves(address)) return write(pointer(address), storeHalves(address.offset, get(value), value.lanes));
        return write(pointer(address), get(value), CODE.store[kindOf(value)], immediate(address));
      }
      case 'declare':
      case 'assign':
        return write(get(statement.value), set(statement.variable));
      case 'loop':
        write(get(statement.from), set(statement.counter));
        return loop(placeOf(statement.counter), get(statement.to), statement.body);
      case 'if':
        write(get(statement.condition), CODE.if);
        nested(branches + 1, statement.body);
        return write(CODE.end);
      case 'repeat':
        write(CODE.block, CODE.loop);
        nested(0, statement.body);
        return write(CODE.br, [0], CODE.end, CODE.end);
      case 'break':
        return write(CODE.br, unsigned(branches + 1));
      case 'block':
        return statement.body.forEach(emit);
    }
  }

  for (let buffer = 0; buffer < kernel.buffers.length; buffer++) {
    write(local(CODE.get, TABLE), CODE.load.i32, [2, ...unsigned(4 * buffer)]);
    write(integer(2), I32.shl![0], local(CODE.set, PARAMETERS + buffer));
  }
  loop(FIRST, local(CODE.get, END), kernel.body);
  return { locals, code };
}
