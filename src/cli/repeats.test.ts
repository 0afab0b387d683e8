import { expect, test } from 'vitest';
import { started, steps, validation } from '../runs/events.testing.ts';
import { runReporter } from './report.ts';
import { Terminal } from './terminal.ts';

function printed(events) {
  let text = '';
  runReporter({ write: (line) => (text += line) }, new Terminal({ write() {} }), true)(events);
  return text;
}

test('wherever the GPU is lost, the lines are those of a run that kept it', () => {
  const late = { type: 'log', step: 3, values: { late: 1 } };
  const rest = [...steps(3, 3), validation(3), late, ...steps(4, 5)];
  const before = [started(0), ...steps(1, 2)];
  const undisturbed = printed([...before, ...rest]);
  expect(undisturbed.match(/\n/g)).toHaveLength(12);
  for (let lost = 0; lost <= rest.length; lost++)
    expect(printed([...before, ...rest.slice(0, lost), started(2), ...rest])).toBe(undisturbed);
});

test('a hook may log one name twice in a step', () => {
  const [step, log] = steps(1, 1);
  expect(printed([started(0), step, log, log]).match(/"log"/g)).toHaveLength(2);
});
