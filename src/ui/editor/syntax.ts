// Finds the hooks object in the text of a hook file, without running it.
import { parse, type AnyNode, type Program } from 'acorn';
import { transform } from 'sucrase';

export type Plain = number | string | boolean;

const ARITHMETIC: Record<string, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '**': (left, right) => left ** right,
};

/** Stands for the value of a property that is certainly not there, whereas `undefined` stands for "cannot tell". */
export const ABSENT = 'absent';
type Found = AnyNode | typeof ABSENT | undefined;

/** The module's constants. A constant can use only earlier ones, so following them always ends. */
type Constants = Map<string, AnyNode>;

function constantsOf(program: Program): Constants {
  const constants: Constants = new Map();
  for (const statement of program.body) {
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    if (declaration?.type !== 'VariableDeclaration' || declaration.kind !== 'const') continue;
    for (const { id, init } of declaration.declarations)
      if (id.type === 'Identifier' && init) constants.set(id.name, init);
  }
  return constants;
}

function follow(node: Found, constants: Constants): Found {
  if (node === ABSENT || node?.type !== 'Identifier') return node;
  const value = constants.get(node.name);
  return value && value.end <= node.start ? follow(value, constants) : undefined;
}

export function property(owner: Found, name: string, constants: Constants): Found {
  const object = follow(owner, constants);
  if (object === ABSENT) return ABSENT;
  if (object?.type !== 'ObjectExpression') return undefined;
  for (const entry of object.properties.toReversed()) {
    if (entry.type === 'SpreadElement') {
      const spread = property(entry.argument, name, constants);
      if (spread !== ABSENT) return spread;
    } else if (entry.computed) return undefined;
    else if ((entry.key.type === 'Identifier' ? entry.key.name : evaluate(entry.key, constants)) === name)
      return entry.value;
  }
  return ABSENT;
}

export function evaluate(expression: Found, constants: Constants): Plain | undefined {
  const node = follow(expression, constants);
  if (node === ABSENT || !node) return undefined;
  if (node.type === 'Literal' && ['number', 'string', 'boolean'].includes(typeof node.value))
    return node.value as Plain;
  if (node.type === 'UnaryExpression' && node.operator === '-') {
    const value = evaluate(node.argument, constants);
    return typeof value === 'number' ? -value : undefined;
  }
  if (node.type !== 'BinaryExpression') return undefined;
  const [left, right] = [evaluate(node.left, constants), evaluate(node.right, constants)];
  return typeof left === 'number' && typeof right === 'number' ? ARITHMETIC[node.operator]?.(left, right) : undefined;
}

export interface Syntax {
  /** Without its types. Every line keeps its number, and its end. */
  code: string;
  program: Program;
  constants: Constants;
  hooks: Found;
}

/** Gives `undefined` for a file that does not parse. */
export function syntaxOf(source: string): Syntax | undefined {
  let code: string, program: Program;
  try {
    ({ code } = transform(source, { transforms: ['typescript'], disableESTransforms: true, keepUnusedImports: true }));
    program = parse(code, { ecmaVersion: 'latest', sourceType: 'module', locations: true });
  } catch {
    return undefined;
  }
  const constants = constantsOf(program);
  let hooks = follow(program.body.find((node) => node.type === 'ExportDefaultDeclaration')?.declaration, constants);
  if (hooks !== ABSENT && hooks?.type === 'CallExpression') {
    const isOurs = hooks.callee.type === 'Identifier' && hooks.callee.name === 'defineHooks';
    hooks = isOurs ? follow(hooks.arguments[0], constants) : undefined;
  }
  return { code, program, constants, hooks };
}
