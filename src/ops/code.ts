// The generated code of a defined op, for people to read.
import { TARGET } from '../devices/cpu/device.ts';
import { singleOp } from '../graph/single-op.ts';
import { listed } from '../kernels/language/listing.ts';
import type { Listing, Parameter } from '../kernels/language/built.ts';
import { buildPlan, type Slot } from '../kernels/plan.ts';
import type { AnyDefinition, Call } from './definition.ts';
import { builtFor } from './kernel-op.ts';
import type { KernelCode } from './reports.ts';
import { outputsOf } from './signature.ts';

const codeFrom = ({ wgsl, wasm, description }: Listing, label: string): KernelCode => ({
  label,
  wgsl,
  wasm,
  description: JSON.stringify(description, null, 2),
});

/** What the op compiles to alone. In a step it may be fused with its neighbours. */
function planned(definition: AnyDefinition, call: Call): KernelCode[] {
  const { name, outputs } = definition;
  const results = outputsOf(definition, call).map((spec, result) => ({ ...spec, ...call, op: name, result }));
  const plan = buildPlan(singleOp(results), TARGET);
  const known = [
    ...[...plan.feeds].map(([input, slot]) => ({ name: input, slot, role: 'input' as const })),
    ...plan.outputs.map((slot, place) => ({ name: outputs[place], slot, role: 'output' as const })),
  ];
  const parameterOf = (slot: Slot): Parameter => {
    const { name = `scratch${slot.offset}`, role = 'workspace' } = known.find((each) => each.slot === slot) ?? {};
    return { name, role, dtype: slot.dtype === 'float32' ? 'float32' : 'int32', shape: [slot.size] };
  };
  const heading = {
    name,
    inputs: Object.keys(call.inputs),
    outputs: [...outputs],
    options: { fold: true, debug: 0, values: {} },
  };
  const launches = plan.stages.flat().filter((item) => item.kind === 'kernel');
  return launches.map(({ kernel, rows: [row] }, place) => {
    const variant = listed({ parameters: row.map(parameterOf), passes: [plan.kernels[kernel]] }, heading);
    return codeFrom(variant, launches.length > 1 ? `kernel ${place + 1}` : '');
  });
}

export function codeOf(definition: AnyDefinition, call: Call): KernelCode[] {
  if (definition.elementwise ?? definition.lower) return planned(definition, call);
  const variants = definition.kernel ? builtFor(definition, call).variants : [];
  return variants.map((variant) => codeFrom(variant, variant.tiling === undefined ? '' : `tiling ${variant.tiling}`));
}
