// An op of the user's becomes a function of model.py, whose body is the `torch` of its definition.
import type { AnyDefinition } from '../../ops/definition.ts';
import { userOps } from '../../ops/registry.ts';
import { named, plainName } from '../../ops/signature.ts';
import type { Node } from '../../graph/node.ts';
import { GLOBALS, Names, snakeCase } from '../writing/names.ts';
import { indented, json } from '../writing/text.ts';
import { call, type Form } from './form.ts';

export interface CustomForm {
  name: string;
  form: Form;
  /** Its `def`. */
  source: string;
}

function customForm(definition: AnyDefinition, name: string): CustomForm {
  const { inputs, attrs, outputs } = definition;
  const names = new Names();
  const parameters = [...inputs.map(plainName), ...Object.keys(attrs)].map((each) => names.take(each));
  const expression = definition.torch!.trim();
  const value = expression.includes('\n') ? `(\n${indented(expression)}\n)` : expression;
  return {
    name,
    source: `def ${name}(${parameters.join(', ')}):\n${indented(`return ${value}`)}`,
    form(w, given, _, node) {
      const tensors = Object.values<Node | Node[]>(named(definition, given)).map((each) =>
        Array.isArray(each) ? `[${each.map((part) => w.as(part)).join(', ')}]` : w.as(each),
      );
      const options = Object.keys(attrs).map((key, at) => `${parameters[inputs.length + at]}=${json(node.attrs[key])}`);
      return { text: call(name, ...tensors, ...options), results: outputs.length };
    },
  };
}

/** By the op's name. The ending keeps them apart from the names of tensors. */
export function customForms(): Map<string, CustomForm> {
  const names = new Names(GLOBALS);
  const definitions = userOps().flatMap(({ definition }) =>
    definition.torch && !definition.compose ? definition : [],
  );
  return new Map(definitions.map((each) => [each.name, customForm(each, names.take(`${snakeCase(each.name)}_op`))]));
}
