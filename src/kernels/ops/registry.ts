// Every op that Lockstep compiles, by its TensorFlow.js kernel name. Any other op runs through the fallback.
import '../rewrites/activations.ts';
import '../rewrites/einsum.ts';
import '../rewrites/images.ts';
import '../rewrites/indexing.ts';
import '../rewrites/products.ts';
import type { Op } from '../term.ts';
import { BYTE_OPS } from './bytes.ts';
import { CONVOLUTION_OPS } from './convolution.ts';
import { DEPTHWISE_OPS } from './depthwise.ts';
import { ELEMENTWISE_OPS } from './elementwise.ts';
import { GATHER_OPS } from './gather.ts';
import { GELU_OPS } from './gelu.ts';
import { HALF_OPS } from './half.ts';
import { LAYOUT_OPS } from './layout.ts';
import { MATMUL_OPS } from './matmul.ts';
import { POOLING_OPS } from './pooling.ts';
import { RANDOM_OPS } from './random.ts';
import { REDUCTION_OPS } from './reductions.ts';
import { SEGMENT_OPS } from './segments.ts';

export const OP_FAMILIES: Record<string, Record<string, Op>> = {
  elementwise: { ...ELEMENTWISE_OPS, ...GELU_OPS, ...HALF_OPS },
  layout: { ...LAYOUT_OPS, ...GATHER_OPS },
  reductions: { ...REDUCTION_OPS, ...SEGMENT_OPS },
  products: { ...MATMUL_OPS, ...CONVOLUTION_OPS, ...DEPTHWISE_OPS },
  pooling: POOLING_OPS,
  random: RANDOM_OPS,
  'the batch': BYTE_OPS,
};

export const OPS: Record<string, Op | undefined> = Object.assign({}, ...Object.values(OP_FAMILIES));
