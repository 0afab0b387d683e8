// From one statement for each op to the lines that a person would write: short ones joined, and few names.
import type { Origin } from '../../graph/node.ts';
import type { Names } from './names.ts';
import { filled, MENTION, OPEN, REF, ref, refsIn, variableAt } from './text.ts';

export interface Statement {
  /** The ids of its results. */
  targets: number[];
  /** An expression. With `whole`, a statement that names its own target. */
  text: string;
  whole?: boolean;
  /** It must run, and in its turn. */
  effect?: boolean;
  /** What to call the result. With `kept`, it gets a line of its own. */
  hint: string;
  kept?: boolean;
  /** Statements are joined only within a block. */
  block: string;
  origin: Origin;
}

/** It may span several lines. */
export interface Line {
  text: string;
  origin?: Origin;
}

export function pruned(statements: Statement[]): Statement[] {
  const used = new Set<number>();
  const isNeeded = ({ targets, effect, text }: Statement): boolean => {
    if (!effect && !targets.some((id) => used.has(id))) return false;
    for (const id of refsIn(text)) used.add(id);
    return true;
  };
  return statements.toReversed().filter(isNeeded).reverse();
}

/** Computes once what several statements compute alike. */
export function deduplicated(statements: Statement[]): Statement[] {
  const [byText, replaced] = [new Map<string, Statement>(), new Map<number, number>()];
  return statements.flatMap((given) => {
    const statement = { ...given, text: given.text.replace(REF, (_, id) => ref(replaced.get(Number(id)) ?? id)) };
    const first = byText.get(statement.text);
    if (statement.effect || !first) return byText.set(statement.text, statement).get(statement.text)!;
    statement.targets.forEach((id, place) => replaced.set(id, first.targets[place]));
    if (statement.kept) Object.assign(first, { hint: statement.hint, kept: true });
    return [];
  });
}

export function usersOf(statements: Statement[]): Map<number, Statement[]> {
  const users = new Map<number, Statement[]>();
  for (const statement of statements)
    for (const id of refsIn(statement.text)) (users.get(id) ?? users.set(id, []).get(id)!).push(statement);
  return users;
}

const LONGEST_EXPRESSION = 62;

/** A call of `torch.nn.functional` with weights. It gets a line of its own. */
const isLayer = (text: string): boolean => /^F\.\w+\(.*⟨/.test(text);

/** Every name and number counts alike, so that what differs only in these is joined alike. */
const lengthOf = (text: string): number =>
  text
    .replace(REF, 'x')
    .replace(OPEN, '64')
    .replace(MENTION, isLayer(text) ? 'self.$1' : 'model.layer.weight').length;

/** A sum of the same term for each of several variables, as a regulariser is. */
function sumOverVariables(text: string, terms: (Statement | undefined)[]): string | undefined {
  if (!/^sum\(\[[«»\d, ]+\]\)$/.test(text) || terms.includes(undefined)) return undefined;
  const keys = terms.map((term) => /⟨(.+?)⟩/.exec(term!.text)?.[1] ?? '');
  const [first, ...others] = terms.map((term, place) => term!.text.replaceAll(variableAt(keys[place]), 'weights'));
  if (keys.includes('') || others.some((other) => other !== first)) return undefined;
  return `sum(${first} for weights in [${keys.map(variableAt).join(', ')}])`;
}

/** Writes what is used only once where it is used, as long as that stays short. */
export function joined(statements: Statement[]): Statement[] {
  const users = usersOf(statements);
  const waiting = new Map<number, Statement>();
  const result = statements.map((given) => {
    const statement = { ...given };
    const terms = refsIn(given.text).map((id) => waiting.get(id));
    const near = terms.map((term) => (term?.block === given.block && !given.text.includes('\n') ? term : undefined));
    statement.text = sumOverVariables(given.text, near) ?? given.text;
    for (const term of near.filter((each) => each !== undefined)) {
      const text = filled(statement.text, new RegExp(ref(term.targets[0]), 'g'), () => term.text);
      if (lengthOf(text) <= LONGEST_EXPRESSION) statement.text = text;
    }
    const [id, ...more] = statement.targets;
    const stays = statement.effect || statement.kept || statement.whole || more.length > 0 || isLayer(given.text);
    if (!stays && users.get(id)?.length === 1) waiting.set(id, statement);
    return statement;
  });
  return pruned(result);
}

/** A name is free again after its last use. `known` has the results that come with a name, and gains the others. */
export function withNames(statements: Statement[], names: Names, known: Map<number, string>): Line[] {
  const users = usersOf(statements);
  return statements.map((statement) => {
    const { targets, text, whole, hint, origin } = statement;
    for (const id of new Set(refsIn(text))) if (users.get(id)!.at(-1) === statement) names.release(known.get(id)!);
    for (const id of targets) if (!known.has(id) && users.has(id)) known.set(id, names.take(hint));
    const assigned = targets.some((id) => known.has(id)) && !whole;
    const start = assigned ? `${targets.map((id) => known.get(id) ?? '_').join(', ')} = ` : '';
    return { text: start + text.replace(REF, (_, id) => known.get(Number(id))!), origin };
  });
}

/** Puts a comment where a hook begins. */
export function commented(lines: Line[]): Line[] {
  let hook = '';
  return lines.flatMap((line) => {
    const own = line.origin?.hook;
    if (!own || own === hook) return line;
    const gap = hook ? '\n' : '';
    return [{ text: `${gap}# ${(hook = own)}` }, line];
  });
}
