// Writes a kernel as WGSL. All tensors lie in one storage buffer, so no adapter's limit on bindings is ever near.
// One dispatch can launch a kernel several times: z picks a row of buffer addresses in a table.
import { floatBits, type Kernel, type Operator, type Register, type Statement } from './ir.ts';
import { memoryOf, name, typeOf, type Memory } from './wgsl-memory.ts';

const WORKGROUP_SIZE = 64;

/** The least value of `maxComputeWorkgroupsPerDimension` that WebGPU allows. */
const MOST_WORKGROUPS = 65535;

export function workgroupsFor({ items }: Kernel): [x: number, y: number] {
  const count = Math.ceil(items / WORKGROUP_SIZE);
  const y = Math.ceil(count / MOST_WORKGROUPS);
  return [Math.ceil(count / y), y];
}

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
    default:
      return `${operator}(${a})`;
  }
}

function constant(result: Register, value: number): string[] {
  const declare = (text: string): string => `let ${name(result)} = ${typeOf(result)}(${text});`;
  if (result.type === 'bool') return [declare(String(value !== 0))];
  if (result.type !== 'f32') return [declare(result.type === 'i32' ? String(value | 0) : `${value >>> 0}u`)];
  const rounded = Math.fround(value);
  if (Number.isFinite(rounded) && Math.abs(rounded) < 1e38) return [declare(rounded.toExponential())];
  // A constant expression must be finite, but a `let` is none.
  return [`let ${name(result)}_bits = ${floatBits(value)}u;`, declare(`bitcast<f32>(${name(result)}_bits)`)];
}

function lines(statement: Statement, memory: Memory): string[] {
  const block = (head: string, body: Statement[]): string[] => [
    `${head} {`,
    ...body.flatMap((each) => lines(each, memory)).map((line) => `  ${line}`),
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
      return block(`for (var ${counter} = ${from}; ${counter} < ${to}; ${counter}++)`, statement.body);
    }
    case 'if':
      return block(`if (${name(statement.condition)})`, statement.body);
  }
}

export function emitWgsl(kernel: Kernel, { shaderF16 }: { shaderF16: boolean }): string {
  const memory = memoryOf(kernel, shaderF16);
  const item = name(kernel.item);
  const body = [
    `let ${item} = i32(id.x + id.y * ${workgroupsFor(kernel)[0] * WORKGROUP_SIZE}u);`,
    `if (${item} >= ${kernel.items}) { return; }`,
    ...kernel.buffers.map((_, b) => `let b${b} = addresses[group.z * ${kernel.buffers.length}u + ${b}u];`),
    ...kernel.body.flatMap((statement) => lines(statement, memory)),
  ];
  return `${memory.declarations}
@group(0) @binding(1) var<storage, read> addresses: array<u32>;

@compute @workgroup_size(${WORKGROUP_SIZE})
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
  ${body.join('\n  ')}
}
`;
}
