import { Gauge, ListChecks } from 'lucide-react';
import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { runName } from '../wording.ts';
import { cancelJob, performOnDraft, profileRun, useJob, type Job } from './jobs.ts';
import { LineLink } from './LineLink.tsx';
import { OpReports } from './OpReports.tsx';
import './profile.css';
import { ProfileView } from './ProfileView.tsx';

function describeWork({ task, subject, phase }: Job): string {
  if (phase === 'pausing') return 'Pausing the run, which goes on afterwards…';
  if (task === 'checkOps') return `Checking the ops of ${subject}…`;
  return `${phase === 'loading' ? 'Loading' : phase === 'compiling' ? 'Compiling' : 'Timing'} the step of ${subject}…`;
}

function Outcome({ job }: { job: Job }): ReactNode {
  const { ending, subject, source } = job;
  if (!ending) {
    return (
      <p className="placeholder" role="status">
        {describeWork(job)}
      </p>
    );
  }
  if (ending.type === 'profiled') return <ProfileView profile={ending.profile} subject={subject} source={source} />;
  if (ending.type === 'opsChecked') return <OpReports reports={ending.reports} subject={subject} source={source} />;
  if (ending.type !== 'failed') return null;
  const { message, line } = ending.failure;
  return (
    <div className="remarks" role="alert">
      <p>{message}</p>
      {line && (
        <LineLink source={source} line={line}>
          Show line {line}
        </LineLink>
      )}
    </div>
  );
}

export default function ProfileTab({ history }: { history?: History }): ReactNode {
  const job = useJob((state) => state.job);
  const busy = job !== undefined && !job.ending;
  const action = (label: ReactNode, title: string, perform: () => void): ReactNode => (
    <button className="button" title={title} aria-disabled={busy} onClick={busy ? undefined : perform}>
      {label}
    </button>
  );
  return (
    <div className="profile-tab">
      <header>
        {history &&
          history.record.step > 0 &&
          action(
            <>
              <Gauge size={13} /> Profile the run
            </>,
            `Time the step of ${runName(history.record)}, from its newest checkpoint`,
            () => profileRun(history),
          )}
        {action(
          <>
            <Gauge size={13} /> Profile the editor’s code
          </>,
          'Time the first step of the code in the editor, with the settings of the form',
          () => performOnDraft('profile'),
        )}
        {action(
          <>
            <ListChecks size={13} /> Check ops
          </>,
          'Test and time each op that the code in the editor defines',
          () => performOnDraft('checkOps'),
        )}
        {job && (
          <button className="text-button" onClick={cancelJob}>
            {busy ? 'Cancel' : 'Clear'}
          </button>
        )}
      </header>
      {job?.warnings.map((text) => (
        <p key={text} className="remarks">
          {text}
        </p>
      ))}
      {job ? (
        <Outcome job={job} />
      ) : (
        <p className="placeholder">
          A profile times each kernel of a training step, and shows its ops, its lines and its code. “Check ops” tests
          the ops that your file defines. A run that is training waits meanwhile, and its results stay the same.
        </p>
      )}
    </div>
  );
}
