// Runs a built kernel from its own listing, in memory that is full of old values and has a fence around each tensor.
import { sizeOf } from '../../graph/node.ts';
import { halfValue } from './half.ts';
import { interpret } from './interpret.ts';
import { halfTable } from './wasm-half.ts';
import { workgroupsFor } from './wgsl-module.ts';

const STALE = 0x4b1d4b1d;
const FENCE = 8;
const HALVES = halfTable();
const ARRAY_OF = { float32: Float32Array, int32: Int32Array, uint32: Uint32Array, float16: Uint16Array };

export function interpreter({ passes }, words, addresses) {
  for (const pass of passes) interpret(pass, words, addresses);
}

export function wasm({ wasm: bytes, description }, words, addresses) {
  const [table, own] = [words.length, words.length + addresses.length];
  const end = own + Math.max(0, ...description.passes.map(({ wasmOwnBytes }) => wasmOwnBytes / 4));
  const memory = new WebAssembly.Memory({ initial: Math.ceil((end + FENCE) / 16384), maximum: 65536 });
  const all = new Int32Array(memory.buffer).fill(STALE);
  all.set(words);
  all.set(addresses, table);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { memory } });
  for (const pass of description.passes) exports[pass.wasm](0, pass.items, 4 * table, 4 * own);
  if (all.subarray(end).some((word) => word !== STALE))
    throw new Error('The kernel writes beyond the memory lent to it.');
  words.set(all.subarray(0, words.length));
}

export const wgslOn = (gpu) => async (variant, words, addresses) => {
  const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const buffers = [words, Uint32Array.from(addresses)].map((values) => {
    const buffer = gpu.createBuffer({ size: values.byteLength, usage: STORAGE | COPY_SRC | COPY_DST });
    gpu.queue.writeBuffer(buffer, 0, values);
    return buffer;
  });
  const module = gpu.createShaderModule({ code: variant.wgsl });
  const errors = (await module.getCompilationInfo()).messages.filter(({ type }) => type === 'error');
  if (errors.length > 0) throw new Error(`${errors[0].lineNum}: ${errors[0].message}`);
  const types = ['storage', 'read-only-storage'];
  const layout = gpu.createBindGroupLayout({
    entries: types.map((type, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, buffer: { type } })),
  });
  const encoder = gpu.createCommandEncoder();
  const pass = encoder.beginComputePass();
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  pass.setBindGroup(0, gpu.createBindGroup({ layout, entries }));
  for (const [place, { wgsl: entryPoint }] of variant.description.passes.entries()) {
    const compute = { module, entryPoint };
    pass.setPipeline(
      await gpu.createComputePipelineAsync({
        layout: gpu.createPipelineLayout({ bindGroupLayouts: [layout] }),
        compute,
      }),
    );
    pass.dispatchWorkgroups(...workgroupsFor(variant.passes[place]));
  }
  pass.end();
  const staging = gpu.createBuffer({ size: words.byteLength, usage: MAP_READ | COPY_DST });
  encoder.copyBufferToBuffer(buffers[0], 0, staging, 0, words.byteLength);
  gpu.queue.submit([encoder.finish()]);
  await staging.mapAsync(GPUMapMode.READ);
  words.set(new Int32Array(staging.getMappedRange()));
  for (const buffer of [staging, ...buffers]) buffer.destroy();
};

/** Gives each output as a list, and any `problem`. A float16 input is given as its bits. */
export async function runKernel(kernel, inputs, engine) {
  const variant = kernel.variants?.[kernel.chosen ?? 0] ?? kernel;
  const { parameters } = variant.description;
  let end = HALVES.length + FENCE;
  const addresses = parameters.map(({ bytes }) => (end += bytes / 4 + FENCE) - bytes / 4 - FENCE);
  const words = new Int32Array(end).fill(STALE);
  new Float32Array(words.buffer).set(HALVES);
  const views = parameters.map(
    ({ dtype, shape }, place) => new ARRAY_OF[dtype](words.buffer, 4 * addresses[place], sizeOf(shape)),
  );
  parameters.forEach(({ role, name }, place) => role === 'input' && views[place].set(inputs[name]));
  const before = words.slice();
  await engine(variant, words, addresses);

  const results = {};
  for (const [place, { name, role, dtype, bytes }] of parameters.entries()) {
    if (role === 'output') results[name] = Array.from(views[place], dtype === 'float16' ? halfValue : (each) => each);
    if (role === 'status' && variant.problem(views[place])) results.problem = variant.problem(views[place]);
    if (role !== 'input') before.set(words.subarray(addresses[place], addresses[place] + bytes / 4), addresses[place]);
  }
  if (words.some((word, at) => word !== before[at])) throw new Error('The kernel writes outside its own tensors.');
  return results;
}
