// Checks each op that a hook file defines.
import { mapValues } from '../graph/evaluate.ts';
import type { Spec } from '../graph/node.ts';
import { lineIn } from '../graph/origin.ts';
import { firstBatch } from '../loop/batches.ts';
import type { Run } from '../loop/run.ts';
import { checkOp, trialTensor } from '../ops/check-op.ts';
import { codeOf } from '../ops/code.ts';
import { ops, userOps, type Registration } from '../ops/registry.ts';
import type { OpReport } from '../ops/reports.ts';
import { callOf, flattened, isVariable, named, specOf } from '../ops/signature.ts';
import { locate } from './hook-file.ts';

const DEFAULT_INPUT: Spec = { shape: [4, 8], dtype: 'float32' };

/** A trace shows with which shapes the step calls each op. */
export async function traceFirstStep(run: Run): Promise<void> {
  await run.training.graphFor(await firstBatch(run.setup, run.control), run.moment(1));
}

function trialArguments({ definition, firstCall }: Registration): unknown[] {
  const defaults = definition.inputs.map((input) =>
    isVariable(input) ? [DEFAULT_INPUT, DEFAULT_INPUT] : DEFAULT_INPUT,
  );
  let seed = 0;
  const tensors = mapValues(firstCall?.inputs ?? flattened(definition, defaults), (spec) => trialTensor(spec, seed++));
  return [...Object.values(named(definition, tensors)), firstCall?.attrs];
}

export async function checkUserOps(source: string): Promise<OpReport[]> {
  const reports: OpReport[] = [];
  // A check is a call too, so what the step has called is noted first.
  for (const registration of userOps().map((each) => ({ ...each }))) {
    const { definition, op, firstCall } = registration;
    const { name, example, site } = definition;
    const report: OpReport = {
      ...{ name, line: lineIn(site), kind: ops.get(name)!.kind, inputs: [], devices: [], kernels: [] },
      ...{ arguments: example ? 'example' : firstCall ? 'step' : 'default', passed: false, problems: [] },
    };
    reports.push(report);
    try {
      const given = example?.() ?? trialArguments(registration);
      const { inputs, attrs } = callOf(definition, given);
      report.kernels = codeOf(definition, { inputs: mapValues(inputs, specOf), attrs });
      Object.assign(report, await checkOp(op, given));
    } catch (error) {
      report.problems.push(locate(error, source).message);
    }
  }
  return reports;
}
