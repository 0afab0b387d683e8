// Matmul in WGSL: a tile in registers for each invocation, with the size baked in.
import { productsOf } from '../cases.ts';
import { shares, type Peer } from './timing.ts';

/** A tile's rows, its vectors of four in a row, and the side of a workgroup. */
type Tiling = Record<'height' | 'vectors' | 'group', number>;

/** The software adapter pays most for loads: it gives 3.0 GFLOP/s with 8 by 8, and 4.3 with 16 by 16. */
const SOFTWARE: Tiling = { height: 16, vectors: 4, group: 4 };
const HARDWARE: Tiling = { height: 8, vectors: 2, group: 8 };

const lines = (count: number, line: (at: number) => string): string =>
  Array.from({ length: count }, (_, at) => line(at)).join('\n');

/** `width` counts vectors of four. */
function shader(width: number, { height, vectors, group }: Tiling): string {
  const eachSum = (line: (row: number, at: number) => string): string =>
    lines(height, (row) => lines(vectors, (at) => line(row, at)));
  return `
  @group(0) @binding(0) var<storage, read> left: array<vec4f, ${4 * width * width}>;
  @group(0) @binding(1) var<storage, read> right: array<vec4f, ${4 * width * width}>;
  @group(0) @binding(2) var<storage, read_write> product: array<vec4f, ${4 * width * width}>;

  @compute @workgroup_size(${group}, ${group})
  fn main(@builtin(global_invocation_id) id: vec3u) {
    let rows = id.y * ${height * width};
    let columns = id.x * ${vectors};
    ${eachSum((row, at) => `var sum${row}_${at} = vec4f();`)}
    for (var k = 0u; k < ${width}; k++) {
      ${lines(height, (row) => `let left${row} = left[rows + k + ${row * width}];`)}
      ${lines(
        4,
        (lane) => `{
          ${lines(vectors, (at) => `let right${at} = right[k * ${4 * width} + columns + ${lane * width + at}];`)}
          ${eachSum((row, at) => `sum${row}_${at} = fma(vec4f(left${row}[${lane}]), right${at}, sum${row}_${at});`)}
        }`,
      )}
    }
    ${eachSum((row, at) => `product[rows + columns + ${row * width + at}] = sum${row}_${at};`)}
  }`;
}

export async function multiplyOnGpu(size: number): Promise<Peer> {
  const adapter = (await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' }))!;
  const tiling = adapter.info.isFallbackAdapter ? SOFTWARE : HARDWARE;
  const device = await adapter.requestDevice();
  const module = device.createShaderModule({ code: shader(size / 4, tiling) });
  const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
  const { MAP_READ, COPY_SRC, COPY_DST, STORAGE } = GPUBufferUsage;
  const bytes = 4 * size * size;
  const [first, factor, ...products] = [0, 1, 2, 3].map(() =>
    device.createBuffer({ size: bytes, usage: STORAGE | COPY_SRC | COPY_DST }),
  );
  for (const buffer of [first, factor]) device.queue.writeBuffer(buffer, 0, shares(size, size));
  const lastRow = device.createBuffer({ size: 4 * size, usage: MAP_READ | COPY_DST });
  const chain = Array.from({ length: productsOf(size) }, (_, done) => {
    const buffers = [done === 0 ? first : products[(done - 1) % 2], factor, products[done % 2]];
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  });

  function step(): void {
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    for (const buffers of chain) {
      pass.setBindGroup(0, buffers);
      pass.dispatchWorkgroups(size / (4 * tiling.vectors * tiling.group), size / (tiling.height * tiling.group));
    }
    pass.end();
    encoder.copyBufferToBuffer(products[(chain.length - 1) % 2], bytes - lastRow.size, lastRow, 0, lastRow.size);
    device.queue.submit([encoder.finish()]);
  }

  async function train(steps: number): Promise<number> {
    for (let done = 0; done < steps; done++) step();
    await lastRow.mapAsync(GPUMapMode.READ);
    const sum = new Float32Array(lastRow.getMappedRange()).reduce((total, value) => total + value);
    lastRow.unmap();
    return sum;
  }
  return { parameters: 0, train };
}
