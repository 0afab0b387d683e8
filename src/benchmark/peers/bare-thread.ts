// One thread of the bare kernel on `cpu`. It answers with the sum of its rows of the last product.
import { bareProduct } from './bare-wasm.ts';
import { shares } from './timing.ts';

export type Share = Record<'size' | 'rows' | 'steps' | 'products', number>;

let chain: ((products: number) => Float32Array) | undefined;

onmessage = ({ data: { size, rows, steps, products } }: MessageEvent<Share>) => {
  chain ??= bareProduct(shares(rows, size), shares(size, size), size);
  for (let step = 1; step < steps; step++) chain(products);
  postMessage(chain(products).reduce((total, value) => total + value));
};
