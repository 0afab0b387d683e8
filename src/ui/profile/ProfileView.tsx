import { Download } from 'lucide-react';
import { memo, useState, type ReactNode } from 'react';
import { describeAmount, describeMethod, describeRate, describeSubject } from '../../worker/protocol.ts';
import { describeTime, traceEventsOf, type StepProfile } from '../../worker/protocol.ts';
import { download } from '../transfer/download.ts';
import { count, percent } from '../wording.ts';
import { KernelTable, kindOf } from './KernelTable.tsx';

interface Props {
  profile: StepProfile;
  subject: string;
  source: string;
}

function Facts({ profile }: Pick<Props, 'profile'>): ReactNode {
  const { stepMs, kernelsMs, kernels, flops, memory } = profile;
  const parts = Object.entries(memory);
  const facts = [
    ['A step', describeTime(stepMs), 'As it trains, from feeding the batch to reading the loss'],
    [`${count(kernels.length)} kernels`, describeTime(kernelsMs), 'The sum of their times, one by one'],
    [
      'Operations',
      describeAmount(flops, 'FLOP'),
      'Exact for matrix products and convolutions, and estimated for the rest',
    ],
    ['GFLOP/s', describeRate(stepMs > 0 ? flops / stepMs / 1e6 : null), 'Over the whole step'],
    [
      'Memory',
      describeAmount(
        parts.reduce((sum, [, bytes]) => sum + bytes, 0),
        'B',
      ),
      parts.map(([name, bytes]) => `${name} ${describeAmount(bytes, 'B')}`).join(', '),
    ],
  ];
  return (
    <dl>
      {facts.map(([name, value, title]) => (
        <div key={name} title={title}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export const ProfileView = memo(function ProfileView({ profile, subject, source }: Props): ReactNode {
  const [opened, open] = useState<number>();
  const { kernels, kernelsMs } = profile;
  const fallbacks = kernels.filter(({ fallback }) => fallback);
  const fallbackShare = fallbacks.reduce((sum, { ms }) => sum + ms, 0) / (kernelsMs || 1);
  const saveTrace = (): void =>
    download(new Blob([traceEventsOf(profile)]), `${subject.replace(/\.ts$/, '')}-trace`, 'json');
  return (
    <>
      <section className="card profile-summary" aria-label="The step">
        <header>
          <h3>{subject}</h3>
          <button className="text-button" title="A trace that ui.perfetto.dev opens" onClick={saveTrace}>
            <Download size={13} />
            Export trace
          </button>
        </header>
        <Facts profile={profile} />
        {/* The table has all of this for the keyboard and for screen readers. */}
        <div className="strip" aria-hidden>
          {kernels.map((kernel, index) => (
            <span
              key={index}
              data-kind={kindOf(kernel)}
              data-chosen={index === opened}
              title={`${index + 1}. ${kernel.name}: ${describeTime(kernel.ms)}`}
              style={{ width: percent(kernel.ms / (kernelsMs || 1), 3) }}
              onClick={() => open(index)}
            />
          ))}
        </div>
        <p className="hint">
          {describeSubject(profile)}. {describeMethod(profile)}
        </p>
      </section>
      {fallbacks.length > 0 && (
        <p className="remarks">
          These ops have no kernel, and run on stock TensorFlow.js or the host in {percent(fallbackShare)} of the time:{' '}
          {[...new Set(fallbacks.map(({ name }) => name))].join(', ')}.
        </p>
      )}
      <KernelTable profile={profile} source={source} opened={opened} onOpen={open} />
    </>
  );
});
