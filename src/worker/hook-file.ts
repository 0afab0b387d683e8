// Runs the text of a hook file as a module, and finds the line behind a failure.
import * as tf from '@tensorflow/tfjs';
import { transform } from 'sucrase';
import * as api from '../api/index.ts';
import { describeOrigin, HOOK_FILE, lineIn, lineOf, originOf } from '../graph/origin.ts';
import type { Origin } from '../graph/node.ts';
import type { Failure } from '../loop/events.ts';

// A layer's op lies some thirty calls below the user's line.
Error.stackTraceLimit = 100;

const MODULES: Record<string, object | undefined> = { '@tensorflow/tfjs': tf, 'lockstep-studio': api };

const syntaxLines = new WeakMap<Error, number>();

function require(name: string): object {
  const module = Object.hasOwn(MODULES, name) && MODULES[name];
  if (module) return module;
  throw new Error(`A hook file can import ${Object.keys(MODULES).join(' and ')}, but not ${name}.`);
}

function syntaxError(message: string, line: number): Error {
  const error = new Error(`Syntax error: ${message.replace(/ \(\d+:\d+\)$/, '')}`);
  syntaxLines.set(error, line);
  return error;
}

/** Every line keeps its number. */
function toJavaScript(source: string): string {
  try {
    return transform(source, { transforms: ['typescript', 'imports'], disableESTransforms: true }).code;
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    throw loc ? syntaxError(message, loc.line) : error;
  }
}

type Module = (require: (name: string) => object, exports: { default?: unknown }) => Promise<void>;

export async function loadHookFile(source: string): Promise<unknown> {
  const code = `(async function (require, exports) {${toJavaScript(source)}\n})\n//# sourceURL=${HOOK_FILE}`;
  let module: Module;
  try {
    module = (0, eval)(code) as Module;
  } catch (error) {
    // The engine finds faults that the translation does not, such as a name declared twice, but gives no line.
    const { parse } = await import('acorn');
    try {
      parse(code, { ecmaVersion: 'latest' });
    } catch (located) {
      const { message, loc } = located as Error & { loc: { line: number } };
      throw syntaxError(message, loc.line);
    }
    throw error;
  }
  const exports: { default?: unknown } = {};
  await module(require, exports);
  return exports.default;
}

/** The line on which a hook, or an entry of one, is written. */
function lineOfHook(source: string, { hook, key }: Origin): number | undefined {
  // Comments become blank, so that a hook that is commented out is not found.
  const code = source.replace(/\/\*[^]*?\*\/|(?<=^|\s)\/\/.*/g, (comment) => comment.replace(/./g, ' '));
  let at = -1;
  for (const name of key === undefined ? [hook] : [hook, key]) {
    if (!/^[\w$]+$/.test(name)) break;
    const pattern = new RegExp(
      `(?<=[{,]\\s*(async\\s+)?\\*?\\s*['"]?)${name.replaceAll('$', '\\$')}['"]?\\s*[:(,}]`,
      'g',
    );
    pattern.lastIndex = at < 0 ? Math.max(0, code.indexOf('defineHooks(')) : at;
    at = (pattern.exec(code) ?? (at < 0 ? pattern.exec(code) : null))?.index ?? at;
  }
  return at < 0 ? undefined : code.slice(0, at).split('\n').length;
}

export const lineFor = (origin: Origin, source: string): number | undefined =>
  lineOf(origin) ?? lineOfHook(source, origin);

/** An error's message, with the hook and the line before it. */
export function locate(thrown: unknown, source: string): Omit<Failure, 'kind'> {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const origin = originOf(error) ?? { hook: '' };
  const line = syntaxLines.get(error) ?? lineIn(error) ?? lineFor(origin, source);
  const place = describeOrigin(origin, line);
  const message = place ? `${place}: ${error.message}` : error.message;
  return { message, hook: origin.hook || undefined, line };
}
