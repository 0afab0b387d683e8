// What Lockstep aims for, beside what was measured.
import { CASES, CNN_FLOPS, DEVICES, MODELS, type Case, type Device, type Model } from './cases.ts';
import { figure, type Table } from './figures.ts';
import { typical, type Results } from './rounds.ts';
import { fastestMatmul } from './table.ts';

export interface Target {
  what: string;
  /** It is NaN if the measurement failed. */
  value: number;
  unit?: string;
  least?: number;
  most?: number;
}

const TIMES_THE_PEER: Record<Model, Record<Device, number>> = {
  cnn: { webgpu: 4, cpu: 55 },
  mlp: { webgpu: 2, cpu: 4 },
  resnet: { webgpu: 2, cpu: 5 },
  transformer: { webgpu: 2, cpu: 5 },
};

const PERCENT_OF_MATMUL: Record<Device, number> = { webgpu: 60, cpu: 40 };

/** Those whose cases have had a round. Where compiled code may have been `cached`, the first step has no target. */
export function stepTargets(results: Results, { cached = false } = {}): Target[] {
  const ran = (job?: Case): job is Case => job !== undefined && Boolean(results.get(job)?.length);
  const find = (model: Model, device: Device, library: Case['library']): Case | undefined =>
    CASES.find((job) => job.model === model && job.device === device && job.library === library);

  function against(library: Case['library'], model: Model, device: Device, least: number): Target[] {
    const [own, peer] = [find(model, device, 'lockstep'), find(model, device, library)];
    if (!ran(own) || !ran(peer)) return [];
    const value = typical(results, peer) / typical(results, own);
    return [{ what: `${model} on ${device}: speed against ${library}`, value, unit: '×', least }];
  }

  function shareOfMatmul(device: Device): Target[] {
    const own = find('cnn', device, 'lockstep');
    if (!ran(own) || !CASES.some((job) => job.model === 'matmul' && job.device === device && ran(job))) return [];
    const [gflops, best] = [CNN_FLOPS / typical(results, own) / 1e6, fastestMatmul(results, device)];
    const what = `cnn on ${device}: ${figure(gflops)} GFLOP/s against the fastest matmul's ${figure(best)}`;
    return [{ what, value: (100 * gflops) / best, unit: '%', least: PERCENT_OF_MATMUL[device] }];
  }

  function firstStep(device: Device): Target[] {
    const [own, peer] = [find('cnn', device, 'lockstep'), find('cnn', device, 'jax-js')];
    if (!ran(own) || !ran(peer)) return [];
    const value = typical(results, own, 'firstStepMs') / typical(results, peer, 'firstStepMs');
    return [{ what: `cnn on ${device}: time of the first step against jax-js`, value, unit: '×', most: 1 }];
  }

  return [
    ...MODELS.flatMap((model) =>
      DEVICES.flatMap((device) => against('jax-js', model, device, TIMES_THE_PEER[model][device])),
    ),
    ...DEVICES.flatMap(shareOfMatmul),
    ...(cached ? [] : DEVICES.flatMap(firstStep)),
    ...MODELS.flatMap((model) => against('pytorch', model, 'cpu', 1)),
  ];
}

function row({ what, value, unit = '', least = -Infinity, most = Infinity }: Target): string[] {
  const aim = least === most ? least : most === Infinity ? `at least ${least}` : `at most ${most}`;
  const shown = Number.isNaN(value) ? 'failed' : `${Number.isInteger(value) ? value : figure(value)}${unit}`;
  return [
    what,
    Number.isFinite(least) || Number.isFinite(most) ? `${aim}${unit}` : '',
    shown,
    value >= least && value <= most ? 'yes' : 'no',
  ];
}

export const targetTable = (targets: Target[]): Table => ({
  title: 'Targets',
  headings: ['what', 'target', 'figure', 'holds'],
  rows: targets.map(row),
});
