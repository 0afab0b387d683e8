// The model and the hooks of the file in the editor, before any step.
import { useMemo, type ReactNode } from 'react';
import { attachedFiles } from '../../runs/files.ts';
import { startInspection } from '../../worker/client.ts';
import type { ModelSummary, Subject } from '../../worker/protocol.ts';
import { rest, useAnswer } from '../state/answer.ts';
import { attachedTo, attachmentsOf, useAttachments } from '../state/attachments.ts';
import { draftOverrides, draftSource, draftUntrusted, useDrafts } from '../state/drafts.ts';
import { Waiting } from '../Waiting.tsx';
import { LayerList } from './LayerList.tsx';
import './model.css';
import { StepPicture } from './StepPicture.tsx';

const TYPING_MS = 500;

/** The worker ends with the question, so code that loops for ever ends with the next edit. */
async function summarise(
  file: string,
  code: Subject,
  signal: AbortSignal,
): Promise<{ summary: ModelSummary; source: string }> {
  await rest(TYPING_MS, signal);
  const { attachments, contents } = await attachedTo(file);
  signal.throwIfAborted();
  const { ask, end } = startInspection({ ...code, ...attachedFiles(attachments, contents) });
  signal.addEventListener('abort', end);
  return { summary: await ask((inspector) => inspector.summarise()).finally(end), source: code.source };
}

export default function ModelTab(): ReactNode {
  const file = useDrafts((state) => state.file);
  const [source, overrides, untrusted] = [useDrafts(draftSource), useDrafts(draftOverrides), useDrafts(draftUntrusted)];
  const attached = useAttachments((state) => JSON.stringify(attachmentsOf(state, file)));
  const question = useMemo(
    () => (untrusted ? undefined : (signal: AbortSignal) => summarise(file, { source, overrides }, signal)),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- other data gives another model
    [file, source, overrides, untrusted, attached],
  );
  const { value, problem, pending } = useAnswer(question);
  return (
    <div className="model-tab" tabIndex={0}>
      <figure className="card layer-list" aria-label="The model’s layers" aria-busy={pending}>
        <figcaption>
          <h3>The model of {file}.ts</h3>
          <span className="reading">
            {pending && (value || problem) ? 'Reading your edit…' : 'N is the batch. FLOPs are for one example.'}
          </span>
        </figcaption>
        {untrusted && (
          <p className="placeholder">This runs the file’s code. Read that, and press “Trust this code” if you agree.</p>
        )}
        {!untrusted && (value ? <LayerList {...value} /> : <Waiting problem={problem}>Building the model…</Waiting>)}
      </figure>
      <StepPicture source={source} />
    </div>
  );
}
