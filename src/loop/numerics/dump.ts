// An op's inputs and outputs as files that NumPy loads, with a record of what went wrong.
import type { Node } from '../../graph/node.ts';
import { spellNonFinite } from '../../graph/json.ts';
import { encodeNpy } from '../../data/npy.ts';
import type { ExportedFile } from '../events.ts';
import { inputsOf, type Replay } from './replay.ts';
import type { Finding } from './reports.ts';

/** A layer's name is the user's text. What a file system refuses goes the way of the dot, the slashes and the space. */
const namePart = (text: string): string => [...text.replace(/[./\\\s:*?"<>|\p{C}]/gu, '_')].slice(0, 40).join('');

export function dumpOf(step: number, finding: Finding, replay: Replay): ExportedFile[] {
  const { op, index, layer, hook, line, pass, replica, status, statusWords, examples, cause } = finding;
  const node = replay.ops[index];
  const ids = {
    op_type: namePart(op),
    op_name: [layer ?? hook, pass].map(namePart).join('_'),
    task_id: index,
    stream_id: replica ?? 0,
    timestamp: Date.now() * 1000,
  };
  const stem = Object.values(ids).join('.');
  const filesOf = (role: string, nodes: Node[]): ExportedFile[] =>
    nodes.map((each, place) => ({ name: `${stem}.${role}.${place}.npy`, bytes: encodeNpy(each, replay.of(each)) }));
  const [inputs, outputs] = [filesOf('input', inputsOf(node)), filesOf('output', [node])];
  const record = {
    ...ids,
    status,
    status_words: statusWords,
    ...{ step, hook, line, layer, pass, replica, examples, cause },
    attrs: node.attrs,
    result: node.result ?? 0,
    inputs: finding.inputs.map((range, place) => ({ file: inputs[place].name, ...range })),
    outputs: outputs.map(({ name }) => ({ file: name })),
  };
  const bytes = new TextEncoder().encode(`${JSON.stringify(record, spellNonFinite, 2)}\n`);
  return [...inputs, ...outputs, { name: `${stem}.json`, bytes }];
}
