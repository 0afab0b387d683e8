// Finds out whether kernels can load halves through WGSL's `f16` type.

const PROBE = `enable f16;
fn pair(word: u32) -> vec2<f32> { return vec2<f32>(bitcast<vec2<f16>>(word)); }`;

/** The feature alone does not tell: some shader compilers refuse a bitcast that changes the number of components. */
export async function canUseShaderF16(gpu: GPUDevice): Promise<boolean> {
  if (!gpu.features.has('shader-f16')) return false;
  gpu.pushErrorScope('validation');
  gpu.createShaderModule({ code: PROBE });
  return (await gpu.popErrorScope()) === null;
}
