// What the benchmark times, for `npm run bench` and for the studio's page.

export const BATCH_SIZE = 64;

/** Lockstep leaves three steps out of `msPerStep`, and the peers get the same start. */
export const WARM_UP_STEPS = 3;

/** The products and convolutions of the reference CNN's step, forward and backward. */
export const CNN_FLOPS = 399e6;

export const MODELS = ['cnn', 'mlp', 'resnet', 'transformer'] as const;
export type Model = (typeof MODELS)[number];

/** On `cpu` the browser's libraries run WebAssembly, and PyTorch native code. */
export const DEVICES = ['webgpu', 'cpu'] as const;
export type Device = (typeof DEVICES)[number];

export interface Case {
  /** A step of `matmul` is a chain of products of square matrices, and learns nothing from them. */
  model: Model | 'matmul';
  device: Device;
  /** `bare` is a kernel written for `matmul` alone. */
  library: 'lockstep' | 'jax-js' | 'tfjs' | 'pytorch' | 'bare';
  replicas?: number;
  /** The side of the matrices of `matmul`. */
  size?: number;
}

/** How long a case is timed: for so many steps, or for about so many milliseconds and two steps at least. */
export type Length = { steps: number } | { ms: number };

export const USUAL_LENGTH = { ms: 2000 };
export const LEAST_TIMED_STEPS = 2;

export interface Timing {
  msPerStep: number;
  firstStepMs: number;
  /** With batch norm's moving averages. */
  parameters: number;
  /** Lockstep's alone. */
  fallbackOps?: string[];
}

/** Under `src`. */
export const HOOK_FILES: Record<Case['model'], string> = {
  cnn: 'recipes/fashion-cnn.ts',
  mlp: 'benchmark/hooks/mlp.ts',
  resnet: 'recipes/resnet.ts',
  transformer: 'recipes/transformer.ts',
  matmul: 'benchmark/hooks/matmul.ts',
};

/** A step has 1 GFLOP at least, beside which starting it and reading its result cost next to nothing. */
export const productsOf = (size: number): number => Math.ceil((1024 / size) ** 3 / 2);

const each = (model: Case['model'], device: Device, ...rows: (Case['library'] | Partial<Case>)[]): Case[] =>
  rows.map((row) => ({ model, device, library: 'lockstep', ...(typeof row === 'string' ? { library: row } : row) }));

const matmuls = (device: Device, library: Case['library'], ...sizes: number[]): Case[] =>
  each('matmul', device, ...sizes.map((size) => ({ library, size })));

/**
 * The first row for a model and a device is Lockstep on one replica, and the ratios of the others are to it. Rows that
 * are compared stand close together, since a machine's speed drifts.
 */
export const CASES: Case[] = [
  ...matmuls('webgpu', 'jax-js', 512),
  ...matmuls('webgpu', 'lockstep', 256, 1024),
  ...matmuls('webgpu', 'bare', 256, 1024),
  ...each('cnn', 'webgpu', 'lockstep', 'jax-js', 'tfjs', { replicas: 2 }, { replicas: 8 }),
  ...matmuls('cpu', 'tfjs', 512),
  ...matmuls('cpu', 'jax-js', 1024),
  ...matmuls('cpu', 'lockstep', 256, 512),
  ...matmuls('cpu', 'bare', 128, 256),
  // TensorFlow.js lacks the kernels to train a convolution on WebAssembly.
  ...each('cnn', 'cpu', 'lockstep', 'jax-js', 'pytorch', { replicas: 2 }, { replicas: 8 }),
  ...each('mlp', 'webgpu', 'lockstep', 'jax-js', 'tfjs'),
  ...each('mlp', 'cpu', 'lockstep', 'jax-js', 'pytorch', 'tfjs'),
  ...(['resnet', 'transformer'] as const).flatMap((model) => [
    ...each(model, 'webgpu', 'lockstep', 'jax-js'),
    ...each(model, 'cpu', 'lockstep', 'jax-js', 'pytorch'),
  ]),
];

export const nameOf = ({ model, device, library, replicas, size }: Case): string =>
  [model, device, library, replicas && `x${replicas}`, size].filter(Boolean).join(':');

export const baselineOf = (job: Case): Case =>
  job.model === 'matmul' ? job : CASES.find(({ model, device }) => model === job.model && device === job.device)!;

/** The filter `targets` takes these. */
const hasTarget = ({ model, library, replicas }: Case): boolean =>
  model === 'matmul' || (library !== 'tfjs' && !replicas);

/** The cases whose names have every word of some filter, and the baselines that their ratios need. */
export function selectCases(filters: string[]): Case[] {
  if (filters.length === 0) return CASES;
  const has = (job: Case, word: string): boolean =>
    word === 'targets' ? hasTarget(job) : nameOf(job).split(':').includes(word);
  const chosen = filters.flatMap((filter) => {
    const matches = CASES.filter((one) => filter.split(':').every((word) => has(one, word)));
    if (matches.length > 0) return matches;
    throw new Error(`No case matches ${filter}. The cases are:\n${CASES.map(nameOf).join('\n')}`);
  });
  return CASES.filter((one) => chosen.includes(one) || chosen.map(baselineOf).includes(one));
}
