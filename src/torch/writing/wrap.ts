// Breaks long lines within their brackets, as the usual formatters do.
import { outermost } from './text.ts';

const WIDTH = 79;

function itemsOf(content: string): string[] {
  let end = 0;
  return outermost(content)
    .split(', ')
    .map(({ length }) => content.slice(end, (end += length + 2) - 2));
}

function filledLines(indent: string, pieces: string[]): string[] {
  const lines: string[] = [];
  for (const piece of pieces) {
    const longer = `${lines.at(-1)} ${piece}`;
    if (lines.length > 0 && longer.length <= WIDTH) lines[lines.length - 1] = longer;
    else lines.push(indent + piece);
  }
  return lines;
}

/** Numbers fill their lines, and anything else gets one each. */
function listed(indent: string, items: string[]): string[] {
  if (items.length === 1) return wrapped(indent + items[0]);
  if (items.some((item) => /[a-df-z']/i.test(item))) return items.flatMap((item) => wrapped(`${indent}${item},`));
  return filledLines(
    indent,
    items.map((item) => `${item},`),
  );
}

/** A long formula goes within brackets, with an operator at the start of each further line. */
function asFormula(line: string, indent: string): string[] | undefined {
  const outer = outermost(line);
  const [, start] = /^( *(?:return|\S+ =) )[^,]* [-+*/@=<>]=? [^,]*$/.exec(outer) ?? [];
  if (!start) return undefined;
  let end = start.length - 1;
  const terms = outer
    .slice(start.length)
    .split(/ (?=[-+*/@=<>]=? )/)
    .map(({ length }) => line.slice(end + 1, (end += length + 1)));
  const lines = filledLines(`${indent}    `, terms);
  return lines.every(({ length }) => length <= WIDTH)
    ? [`${line.slice(0, start.length)}(`, ...lines, `${indent})`]
    : undefined;
}

export function wrapped(line: string): string[] {
  if (line.length <= WIDTH) return [line];
  const [indent] = /^ */.exec(line)!;
  const formula = asFormula(line, indent);
  if (formula) return formula;
  const pairs = [...outermost(line).matchAll(/[([{](_+)[)\]}]/g)].filter(({ index }) => index < WIDTH);
  const [longest] = pairs.toSorted((a, b) => b[1].length - a[1].length);
  if (!longest) return [`${line}  # noqa: E501`];
  const [from, to] = [longest.index + 1, longest.index + 1 + longest[1].length];
  const [content, deeper] = [line.slice(from, to), `${indent}    `];
  return [
    line.slice(0, from),
    ...(deeper.length + content.length <= WIDTH ? [deeper + content] : listed(deeper, itemsOf(content))),
    ...wrapped(indent + line.slice(to)),
  ];
}
