import type { ReactNode } from 'react';
import { describeAmount, describeSource, type ProfiledKernel, type StepProfile } from '../../worker/protocol.ts';
import { GeneratedCode, type CodeFile } from './GeneratedCode.tsx';
import { LineLink } from './LineLink.tsx';

function describeWork({ fallback, flops, productFlops }: ProfiledKernel): string {
  if (fallback)
    return 'It runs on stock TensorFlow.js or the host, with copies of its tensors. A kernel of your own can stand in for it.';
  if (flops === 0) return 'It only moves elements.';
  const others = flops > productFlops && `about ${describeAmount(flops - productFlops, 'FLOP')}`;
  if (productFlops === 0) return `It takes ${others}.`;
  return `It takes ${describeAmount(productFlops, 'FLOP')} in products${others ? `, and ${others} more` : ''}.`;
}

function filesOf({ wgsl, wasm }: StepProfile['code'][number]): CodeFile[] {
  if (!wasm) return [{ label: 'WGSL', ending: 'wgsl', content: wgsl }];
  return [
    { label: 'Listing, as WGSL', ending: 'wgsl', content: wgsl },
    { label: 'WebAssembly', ending: 'wasm', content: wasm },
  ];
}

export function KernelDetails({
  profile,
  index,
  source,
}: {
  profile: StepProfile;
  index: number;
  source: string;
}): ReactNode {
  const kernel = profile.kernels[index];
  const { name, shapes, stage, ops, code } = kernel;
  return (
    <section aria-label={`Kernel ${index + 1}`}>
      <p className="hint">
        {`${name} ${shapes}`.trim()}, in stage {stage}. {describeWork(kernel)}
      </p>
      <ul aria-label="Its ops" tabIndex={0}>
        {ops.map((op, at) => (
          <li key={at}>
            <span>
              <b>{op.op}</b> [{op.shape.join(', ')}]{op.count > 1 && ` × ${op.count}`}
              {op.gradientOf && `, in the gradient of ${op.gradientOf}`}
            </span>
            <LineLink source={source} line={op.line}>
              {describeSource(op)}
            </LineLink>
          </li>
        ))}
      </ul>
      {code !== undefined && <GeneratedCode stem={`kernel-${index + 1}-${name}`} files={filesOf(profile.code[code])} />}
    </section>
  );
}
