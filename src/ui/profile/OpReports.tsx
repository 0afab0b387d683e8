import { CircleAlert, CircleCheck } from 'lucide-react';
import { memo, useState, type ReactNode } from 'react';
import { describeTime, type KernelCode, type OpReport } from '../../worker/protocol.ts';
import { counted, measure } from '../wording.ts';
import { GeneratedCode } from './GeneratedCode.tsx';
import { LineLink } from './LineLink.tsx';

const ARGUMENTS: Record<OpReport['arguments'], string> = {
  example: 'from its example',
  step: 'as a step first calls it',
  default: 'by default, since it has no example and no step calls it',
};

function Kernel({ op, kernel }: { op: string; kernel: KernelCode }): ReactNode {
  const [open, setOpen] = useState(false);
  const { label, wgsl, wasm, description } = kernel;
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>Generated code{label && `: ${label}`}</summary>
      {open && (
        <GeneratedCode
          stem={[op, label].filter(Boolean).join('-')}
          files={[
            { label: 'WGSL', ending: 'wgsl', content: wgsl },
            { label: 'WebAssembly', ending: 'wasm', content: wasm },
            { label: 'Description', ending: 'json', content: description },
          ]}
        />
      )}
    </details>
  );
}

function describeGradients({ gradients }: OpReport): string {
  if (!gradients?.length) return 'No gradient was checked.';
  const each = gradients.map(({ input, difference }) => `${measure(difference, 2)} for ${input}`);
  return `The gradient differs from finite differences by ${each.join(', ')}.`;
}

function Report({ report, source }: { report: OpReport; source: string }): ReactNode {
  const { name, kind, line, passed, problems, inputs, devices, kernels } = report;
  const baseline = devices.find(({ skipped }) => !skipped);
  return (
    <section className="card op-report" aria-label={name} data-passed={passed}>
      <header>
        {passed ? <CircleCheck size={15} /> : <CircleAlert size={15} />}
        <h3>
          {name} {passed ? 'passes' : 'fails'}
        </h3>
        <span className="hint">{kind}</span>
        <LineLink source={source} line={line}>
          {line && `line ${line}`}
        </LineLink>
      </header>
      {problems.map((problem, at) => (
        <p key={at} className="remarks" role="alert">
          {problem}
        </p>
      ))}
      {inputs.length > 0 && (
        <p className="hint">
          Checked with {inputs.join(', ')}, {ARGUMENTS[report.arguments]}.
        </p>
      )}
      {baseline && (
        <div className="cells">
          <table aria-label="Devices">
            <thead>
              <tr>
                <th>Device</th>
                <th>Difference from {baseline.device}</th>
                <th>A call, with its copying</th>
              </tr>
            </thead>
            <tbody>
              {devices.map(({ device, skipped, difference, ms }) => (
                <tr key={device}>
                  <td>{device}</td>
                  {skipped ? (
                    <td colSpan={2}>{skipped}</td>
                  ) : (
                    <>
                      <td>{device === baseline.device || difference === undefined ? '–' : measure(difference, 2)}</td>
                      <td>{ms === undefined ? '–' : describeTime(ms)}</td>
                    </>
                  )}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      <p>{describeGradients(report)}</p>
      {kernels.map((kernel, at) => (
        <Kernel key={at} op={name} kernel={kernel} />
      ))}
    </section>
  );
}

interface Props {
  reports: OpReport[];
  subject: string;
  source: string;
}

export const OpReports = memo(function OpReports({ reports, subject, source }: Props): ReactNode {
  if (reports.length === 0) return <p className="placeholder">{subject} defines no op. One is made with defineOp.</p>;
  const failing = reports.filter(({ passed }) => !passed).length;
  return (
    <div className="op-reports" tabIndex={0}>
      <p className="hint" role="status">
        {subject} defines {counted(reports.length, 'op')}, of which {failing || 'none'} {failing > 1 ? 'fail' : 'fails'}
        . Differences are relative.
      </p>
      {reports.map((report) => (
        <Report key={report.name} report={report} source={source} />
      ))}
    </div>
  );
});
