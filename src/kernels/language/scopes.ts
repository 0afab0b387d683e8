// Collects a kernel's statements. A pure statement is written once, outside every loop that it does not depend on.
import { lineIn } from '../../graph/origin.ts';
import type { Lanes, Register, Scalar, Statement } from './ir.ts';

export interface Scope {
  depth: number;
  statements: Statement[];
  open: boolean;
}

/** A register, with what the builder knows of it. */
export interface Atom extends Register {
  scope: Scope;
  low: number;
  high: number;
  /** Set for a constant. */
  value?: number;
  /** Whether it may depend on memory. */
  loaded?: boolean;
}

export const registerOf = ({ id, type, lanes }: Atom): Register => ({ id, type, lanes });

export interface Manner {
  /** Whether integer arithmetic is written in its simplest form, or as it was given. */
  folds: boolean;
  /** Whether statements leave the loops that they do not depend on. */
  hoists: boolean;
  /** Whether each statement notes its line of the hook file. */
  notesLines: boolean;
  /** Whether a claim of bounds is believed, or enforced. */
  trusts: boolean;
}

const BUILT_IN: Manner = { folds: true, hoists: true, notesLines: false, trusts: true };

export class Scopes {
  readonly manner: Manner;
  readonly root: Scope = { depth: 0, statements: [], open: true };
  current = this.root;
  /** The innermost branch. Nothing moves out of it, because its condition may be what makes a load safe. */
  private floor = this.root;
  private registers = 0;
  private readonly known = new Map<string, Atom>();

  constructor(manner = BUILT_IN) {
    this.manner = manner;
  }

  /** The register of an atom that a statement is about to read. */
  use(atom: Atom): Register {
    if (!atom.scope.open) throw new Error('A value is used outside the loop, the branch or the scope that made it.');
    return registerOf(atom);
  }

  /** A new register in the current scope, for a statement that must stay in its place. */
  fresh(type: Scalar, lanes: Lanes, facts: Partial<Atom> = {}): Atom {
    return { id: this.registers++, type, lanes, scope: this.current, low: -Infinity, high: Infinity, ...facts };
  }

  append(statement: Statement, scope = this.current): void {
    if (!scope.open) throw new Error('A value is used outside the launch that made it.');
    if (this.manner.notesLines) statement.line = lineIn(new Error());
    scope.statements.push(statement);
  }

  pure(
    name: string,
    operands: Atom[],
    facts: Partial<Atom> & Pick<Atom, 'type' | 'lanes'>,
    statement: (result: Register) => Statement,
  ): Atom {
    const key = `${name} ${facts.type} ${facts.lanes} ${operands.map(({ id }) => id).join()}`;
    const found = this.known.get(key);
    if (found?.scope.open) return found;
    let scope = this.manner.hoists ? this.floor : this.current;
    for (const operand of operands) {
      this.use(operand);
      if (operand.scope.depth > scope.depth) scope = operand.scope;
    }
    const atom = this.fresh(facts.type, facts.lanes, {
      loaded: operands.some(({ loaded }) => loaded),
      ...facts,
      scope,
    });
    // An open loop joins its parent when it closes, so this lands before it.
    this.append(statement(registerOf(atom)), scope);
    this.known.set(key, atom);
    return atom;
  }

  /** Gives the statements that `body` writes in a scope of its own. */
  nested(kind: 'loop' | 'block' | 'if', body: () => void): Statement[] {
    const [outer, outerFloor] = [this.current, this.floor];
    const scope: Scope = { depth: outer.depth + 1, statements: [], open: true };
    this.current = scope;
    if (kind === 'if') this.floor = scope;
    body();
    scope.open = false;
    [this.current, this.floor] = [outer, outerFloor];
    return scope.statements;
  }
}
