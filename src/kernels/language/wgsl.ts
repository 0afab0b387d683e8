// Writes the statements of a kernel as WGSL.
import {
  floatBits,
  statementsIn,
  usesSubgroup,
  type Kernel,
  type Operator,
  type Register,
  type Statement,
} from './ir.ts';
import { name, typeOf, type Memory } from './wgsl-memory.ts';

const INFIX: Partial<Record<Operator, string>> = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  eq: '==',
  ne: '!=',
  lt: '<',
  le: '<=',
  and: '&',
  or: '|',
  xor: '^',
};

function expression(operator: Operator, result: Register, operands: Register[]): string {
  const [a, b, c] = operands.map(name);
  const words = typeOf({ type: 'u32', lanes: result.lanes });
  if (operator in INFIX) return `${a} ${INFIX[operator]} ${b}`;
  switch (operator) {
    case 'min':
    case 'max': {
      if (result.type !== 'f32') return `${operator}(${a}, ${b})`;
      const firstIsNan = `((bitcast<${words}>(${a}) & ${words}(0x7fffffffu)) > ${words}(0x7f800000u))`;
      return `select(${b}, ${a}, (${a} ${operator === 'max' ? '>' : '<'} ${b}) | ${firstIsNan})`;
    }
    case 'fma':
      return `${a} * ${b} + ${c}`;
    case 'neg':
      return `-${a}`;
    case 'not':
      return `!${a}`;
    case 'shl':
    case 'shr':
      return `${a} ${operator === 'shl' ? '<<' : '>>'} ${words}(u32(${b}))`;
    case 'select':
      return `select(${c}, ${b}, ${a})`;
    case 'bitcast':
      return `bitcast<${typeOf(result)}>(${a})`;
    case 'convert':
    case 'splat':
    case 'vector':
      return `${typeOf(result)}(${operands.map(name).join(', ')})`;
    case 'copy':
      return a;
    case 'broadcast':
      return `${typeOf(result)}(broadcast(thread, i32(${a})))`;
    case 'shuffle':
      return `subgroupShuffle(${a}, u32(${b}))`;
    default:
      return `${operator}(${a})`;
  }
}

function constant(result: Register, value: number): string[] {
  const declare = (text: string): string => `let ${name(result)} = ${typeOf(result)}(${text});`;
  if (result.type === 'bool') return [declare(String(value !== 0))];
  if (result.type !== 'f32') return [declare(result.type === 'i32' ? String(value | 0) : `${value >>> 0}u`)];
  const rounded = Math.fround(value);
  if (Math.abs(rounded) < 1e38 && !Object.is(rounded, -0)) return [declare(rounded.toExponential())];
  // A constant expression must be finite, but a `let` is none.
  return [`let ${name(result)}_bits = ${floatBits(value)}u;`, declare(`bitcast<f32>(${name(result)}_bits)`)];
}

/** Each line that comes from a line of the hook file says so at its end. */
function lines(statement: Statement, memory: Memory, barrier: string[]): string[] {
  const note = statement.line === undefined ? '' : ` // line ${statement.line}`;
  const isOwn = (index: number): boolean => index === 0 || !('body' in statement);
  return bareLines(statement, memory, barrier).map((line, index) => (isOwn(index) ? line + note : line));
}

function bareLines(statement: Statement, memory: Memory, barrier: string[]): string[] {
  const block = (head: string, body: Statement[]): string[] => [
    `${head} {`,
    ...body.flatMap((each) => lines(each, memory, barrier)).map((line) => `  ${line}`),
    '}',
  ];
  switch (statement.kind) {
    case 'constant':
      return constant(statement.result, statement.value);
    case 'apply':
      return [
        `let ${name(statement.result)} = ${expression(statement.operator, statement.result, statement.operands)};`,
      ];
    case 'lane':
      return [`let ${name(statement.result)} = ${name(statement.vector)}[${statement.lane}];`];
    case 'load':
      return [`let ${name(statement.result)} = ${memory.load(statement.result, statement.address)};`];
    case 'store':
      return memory.store(statement.address, statement.value);
    case 'declare':
      return [`var ${name(statement.variable)} = ${name(statement.value)};`];
    case 'assign':
      return [`${name(statement.variable)} = ${name(statement.value)};`];
    case 'loop': {
      const [counter, from, to] = [statement.counter, statement.from, statement.to].map(name);
      // SwiftShader runs the body once more, for nothing, where the test comes before it.
      const rounds = block('loop', statement.body).toSpliced(
        -1,
        0,
        `  continuing { ${counter}++; break if ${counter} >= ${to}; }`,
      );
      return [`if (${from} < ${to}) {`, ...[`var ${counter} = ${from};`, ...rounds].map((line) => `  ${line}`), '}'];
    }
    case 'if':
      return block(`if (${name(statement.condition)})`, statement.body);
    case 'repeat':
      return block('while (true)', statement.body);
    case 'break':
      return ['break;'];
    case 'block':
      return block('', statement.body);
    case 'barrier':
      return barrier;
  }
}

/** WGSL takes nothing that comes from writable memory for uniform, but for what this load gives. */
const BROADCAST = `var<workgroup> agreed: i32;
fn broadcast(thread: u32, value: i32) -> i32 {
  if (thread == 0u) { agreed = value; }
  return workgroupUniformLoad(&agreed);
}`;

/** What `agreed` takes of a workgroup's memory. */
export const BROADCAST_BYTES = 16;

export const broadcasts = ({ body }: Kernel): boolean =>
  statementsIn(body).some((each) => each.kind === 'apply' && each.operator === 'broadcast');

/** What a module with these kernels must enable, and the functions that their bodies call. */
export const preludeOf = (kernels: Kernel[]): { enables: string[]; functions: string[] } => ({
  enables: kernels.some((kernel) => statementsIn(kernel.body).some(usesSubgroup)) ? ['enable subgroups;'] : [],
  functions: kernels.some(broadcasts) ? [BROADCAST] : [],
});

/** The lines may use `thread`, the index within the workgroup. */
export function bodyOf({ body, workgroup }: Kernel, memory: Memory): string[] {
  const barrier = [...(workgroup?.ordersBuffers ? ['storageBarrier();'] : []), 'workgroupBarrier();'];
  return body.flatMap((statement) => lines(statement, memory, barrier));
}
