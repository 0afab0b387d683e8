// Writes the nodes of one function as statements, one for each op.
import { inOrder, nameOf, type Node, type Origin } from '../../graph/node.ts';
import { errorAt } from '../../graph/origin.ts';
import { RATE_FEED, STEP_FEED } from '../../loop/tracing/feeds.ts';
import { registrationOf } from '../../ops/registry.ts';
import type { CustomForm } from '../forms/custom.ts';
import { ascending, type Attributes, type Writer, type Written } from '../forms/form.ts';
import { FORMS } from '../forms/registry.ts';
import type { Sketch } from '../tracing/sketch.ts';
import { pythonFor, type Home } from '../variables.ts';
import { rolled } from './loops.ts';
import { GLOBALS, Names, snakeCase } from './names.ts';
import { commented, joined, pruned, withNames, type Line, type Statement } from './statements.ts';
import { indented, isRef, keyOf, ref } from './text.ts';

/** What all functions of a module share. */
export interface Scope {
  homes: Map<string, Home>;
  /** The keys of the variables that get a gradient. */
  trained: string[];
  customs: Map<string, CustomForm>;
  store: Writer['store'];
}

export interface WrittenFunction {
  parameters: string[];
  lines: Line[];
}

interface Held {
  text: string;
  order: number[];
}

const FEEDS = new Map([
  [RATE_FEED, 'replica.lr'],
  [STEP_FEED, 'replica.step'],
]);

function turned({ text, order }: Held, wanted: number[]): string {
  const dims = wanted.map((axis) => order.indexOf(axis));
  const moved = dims.filter((dim, place) => dim !== place).reverse();
  if (moved.length === 0) return text;
  if (dims.length === 2) return `${text}.T`;
  return moved.length === 2 ? `${text}.transpose(${moved.join(', ')})` : `${text}.permute(${dims.join(', ')})`;
}

function hintFor({ dtype, shape }: Node): string {
  if (dtype !== 'float32') return dtype === 'bool' ? 'mask' : 'ids';
  return shape.length === 0 ? 'value' : 'x';
}

function refusal({ op, origin }: Node): Error {
  const cause = registrationOf(op)
    ? `The custom op ${op} has no PyTorch form. Give it one as torch in its defineOp.`
    : `${op === 'Pending' ? 'A gradient through a collective or a batch norm, taken in a hook,' : `The op ${op}`} has no PyTorch form, so this run cannot be exported.`;
  return errorAt(origin ?? { hook: '' }, cause);
}

class Body implements Writer {
  readonly once: boolean;
  private readonly scope: Scope;
  private readonly sketch: Sketch;
  private readonly statements: Statement[] = [];
  private readonly held = new Map<Node, Held>();
  /** The results of one call share its record of inputs. */
  private readonly calls = new Map<Node['inputs'], Held[]>();
  private readonly hints: Map<Node, string>;
  private origin: Origin;
  private ids = 0;

  constructor(scope: Scope, sketch: Sketch) {
    this.scope = scope;
    this.sketch = sketch;
    this.once = sketch.once === true;
    this.origin = { hook: sketch.hook };
    const ofSlots = sketch.assigned.flatMap(([name, node]): [Node, string][] => {
      const { slot } = scope.homes.get(name)!;
      return slot === undefined ? [] : [[node, snakeCase(slot)]];
    });
    this.hints = new Map([...ofSlots, ...(sketch.hints ?? [])]);
  }

  as(node: Node, order = ascending(node.shape.length)): string {
    return turned(this.hold(node), order);
  }

  orderOf(node: Node): number[] {
    return this.hold(node).order;
  }

  store(node: Node): string {
    return this.scope.store(node);
  }

  define(given: Node[], results: Node[]): string {
    const sketch: Sketch = {
      ...{ hook: '', parameters: given, calls: [], roots: results, assigned: [], lookUp: () => undefined },
      hints: new Map([[given[0], 'dy']]),
      ending: (write) => [`return [${results.map((node) => write(node)).join(', ')}]`],
    };
    const { parameters, lines } = writeFunction(this.scope, sketch);
    // Python looks a name up when the function runs, and by then it may hold another tensor.
    const bound = parameters.map((name, place) => (place === 0 ? name : `${name}=${this.as(given[place])}`));
    const body = lines.flatMap(({ text, origin }) => (origin ? text : [])).join('\n');
    const id = this.ids++;
    const text = `\ndef ${ref(id)}(${bound.join(', ')}):\n${indented(body)}\n`;
    this.add({ targets: [id], text, whole: true, hint: 'gradient' });
    return ref(id);
  }

  write(): WrittenFunction {
    const { sketch, scope } = this;
    const names = new Names(GLOBALS);
    const known = new Map<number, string>();
    for (const node of sketch.parameters) {
      this.held.set(node, { text: ref(this.ids), order: ascending(node.shape.length) });
      known.set(this.ids++, names.take(this.hints.get(node) ?? hintFor(node)));
    }
    const parameters = [...known.values()];

    const isOwn = (node: Node): boolean =>
      node.origin !== undefined && !this.held.has(node) && !sketch.isEarlier?.(node);
    const inputsOf = (node: Node): Node[] => (isOwn(node) ? Object.values(node.inputs) : []);
    const live = new Set(inOrder([...sketch.roots, ...sketch.assigned.map(([, node]) => node)], inputsOf));
    const inTurn = inOrder([...sketch.calls.filter((node) => live.has(node)), ...live], inputsOf);
    for (const node of inTurn.filter((each) => isOwn(each) && each.op !== 'Const')) this.hold(node);

    const last = this.origin;
    for (const [name, node] of sketch.assigned) {
      const home = scope.homes.get(name)!;
      this.origin = sketch.once ? (node.origin ?? { hook: '' }) : last;
      this.add({
        targets: [],
        text: `assign(${pythonFor(home)}, ${this.as(node, home.order)})`,
        effect: true,
        hint: '',
      });
    }
    this.origin = last;
    const write = (node: Node, like?: string): string =>
      this.as(node, like === undefined ? undefined : scope.homes.get(like)!.order);
    for (const text of sketch.ending(write, (name) => keyOf(scope.homes.get(name)!.key)))
      this.add({ targets: [], text, whole: true, effect: true, hint: '' });

    const lines = sketch.once
      ? rolled(this.statements, scope.trained)
      : withNames(joined(pruned(this.statements)), names, known);
    return { parameters, lines: commented(lines) };
  }

  private add(statement: Omit<Statement, 'block' | 'origin'>): void {
    this.statements.push({ ...statement, block: this.origin.hook, origin: this.origin });
  }

  private hold(node: Node): Held {
    if (!this.held.has(node)) this.held.set(node, this.named(node) ?? this.computed(node));
    return this.held.get(node)!;
  }

  /** What is there before the function runs. */
  private named(node: Node): Held | undefined {
    const { op, shape, attrs } = node;
    const home = this.scope.homes.get(nameOf(node));
    if (op === 'Variable') return { text: pythonFor(home!), order: home!.order };
    if (op === '@gradient') return { text: `gradients[${keyOf(home!.key)}]`, order: home!.order };
    const text =
      op === '@given' ? (attrs.text as string) : (op === 'Feed' && FEEDS.get(nameOf(node))) || this.sketch.lookUp(node);
    return text === undefined ? undefined : { text, order: ascending(shape.length) };
  }

  private computed(node: Node): Held {
    const { op, inputs, attrs, shape, result = 0 } = node;
    if (this.calls.has(inputs)) return this.calls.get(inputs)![result];
    if (node.origin && op !== 'Const') this.origin = node.origin;
    const form = this.scope.customs.get(op)?.form ?? FORMS.get(op);
    const given = form?.(this, inputs, attrs as Attributes, node);
    if (given === undefined) throw refusal(node);
    const written: Written = typeof given === 'string' ? { text: given } : given;
    const { text, order = ascending(shape.length), results = 1, effect } = written;
    const hint = this.hints.get(node);
    if (isRef(text) || Object.values(inputs).some((input) => this.held.get(input)?.text === text)) {
      const source = hint && this.statements.findLast(({ targets }) => targets.map(ref).join() === text);
      if (source) Object.assign(source, { hint, kept: true });
      return { text, order };
    }

    const targets = ascending(results).map(() => this.ids++);
    this.add({ targets, text, effect, hint: hint ?? hintFor(node), kept: hint !== undefined });
    const held = targets.map((id) => ({ text: ref(id), order }));
    if (results > 1) this.calls.set(inputs, held);
    return held[results > 1 ? result : 0];
  }
}

export const writeFunction = (scope: Scope, sketch: Sketch): WrittenFunction => new Body(scope, sketch).write();
