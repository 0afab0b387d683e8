// Which hooks a file has, and the file with one more.
import type { Node } from 'acorn';
import { ABSENT, property, syntaxOf, type Syntax } from '../editor/syntax.ts';
import type { HookSlot } from './stages.ts';

/** Gives each hook's line, `null` if the file lacks it, and nothing if only a run could tell. */
export function hookLines(source: string): ((name: string) => number | null | undefined) | undefined {
  const syntax = syntaxOf(source);
  if (!syntax) return undefined;
  return (name) => {
    const found = property(syntax.hooks, name, syntax.constants);
    return found === ABSENT ? null : found?.loc!.start.line;
  };
}

const IMPORTS: Record<string, string> = {
  tf: "import * as tf from '@tensorflow/tfjs';",
  ...Object.fromEntries(
    ['datasets', 'losses', 'optimizers'].map((name) => [name, `import { ${name} } from 'lockstep-studio';`]),
  ),
};

function lackingImports({ program, constants }: Syntax, code: string): string[] {
  const imported = program.body.flatMap((node) => (node.type === 'ImportDeclaration' ? node.specifiers : []));
  const known = new Set([...imported.map(({ local }) => local.name), ...constants.keys()]);
  return Object.entries(IMPORTS).flatMap(([name, line]) =>
    code.includes(` ${name}.`) && !known.has(name) ? line : [],
  );
}

/** Puts a hook last in the hooks object, where its types are known. Gives nothing if that is not written out. */
export function withHook(source: string, { name, code }: HookSlot): string | undefined {
  const syntax = syntaxOf(source);
  if (!syntax || syntax.hooks === ABSENT || syntax.hooks?.type !== 'ObjectExpression') return undefined;
  const { hooks, program } = syntax;
  const [lines, plainLines] = [source, syntax.code].map((text) => text.split('\n'));
  // The types that were taken out lay before a node's end, so what follows it on its line is the same in both texts.
  function endOf({ loc }: Node): number {
    const { line, column } = loc!.end;
    return lines.slice(0, line).join('\n').length - (plainLines[line - 1].length - column);
  }

  const brace = source.lastIndexOf('}', endOf(hooks) - 1);
  const last = hooks.properties.at(-1);
  // Comments, and perhaps a comma.
  const tail = last ? syntax.code.slice(last.end, hooks.end - 1).trim() : '';
  const lacksComma = last && !tail.replace(/\/\*[^]*?\*\/|\/\/.*/g, '').includes(',');
  const head = source.slice(0, brace).trimEnd();
  const entries = head.slice(0, head.length - tail.length).trimEnd();
  const closed = entries + (lacksComma ? ',' : '') + head.slice(entries.length);
  let edited = `${closed}\n\n${code.replace(/^/gm, '  ')}\n${source.slice(brace)}`;

  const lastImport = program.body.findLast((node) => node.type === 'ImportDeclaration' && node.end < hooks.start);
  const at = lastImport ? endOf(lastImport) : 0;
  for (const line of lackingImports(syntax, code))
    edited = edited.slice(0, at) + (at > 0 ? `\n${line}` : `${line}\n`) + edited.slice(at);
  return hookLines(edited)?.(name) ? edited : undefined;
}
