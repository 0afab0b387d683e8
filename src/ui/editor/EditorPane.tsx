import { CircleAlert, Copy, FileCode2, GitCompareArrows, Lock, RotateCcw } from 'lucide-react';
import { lazy, type ReactNode } from 'react';
import { Confirm } from '../Confirm.tsx';
import { Lazily } from '../Lazily.tsx';
import { checkDraft, useCheck } from '../state/check.ts';
import {
  copyToDraft,
  discardDraft,
  draftSource,
  editSource,
  RECIPES,
  setShowRunCode,
  useDrafts,
} from '../state/drafts.ts';
import { useRuns } from '../state/runs.ts';
import { runName } from '../wording.ts';
import './editor.css';
import { faultOf, Verdict } from './Verdict.tsx';

const CodeEditor = lazy(() => import('./CodeEditor.tsx'));

function Discard({ file }: { file: string }): ReactNode {
  const [action, title] = RECIPES.has(file)
    ? ['Reset', `Reset ${file}.ts to the recipe?`]
    : ['Delete', `Delete ${file}.ts?`];
  return (
    <Confirm
      title={title}
      consequence="Your edits to it go. Each run keeps its own copy of its code."
      action={action}
      onConfirm={discardDraft}
    >
      <button className="text-button">
        <RotateCcw size={13} />
        {action}
      </button>
    </Confirm>
  );
}

export function EditorPane(): ReactNode {
  const file = useDrafts((state) => state.file);
  const draft = useDrafts(draftSource);
  const showRunCode = useDrafts((state) => state.showRunCode);
  const record = useRuns((runs) => runs.open?.record);

  // The run's own code is on offer once the draft has moved away from it.
  const other = record && record.step > 0 && record.source !== draft ? record : undefined;
  const viewed = showRunCode ? other : undefined;
  const text = viewed?.source ?? draft;
  const check = useCheck((state) => (state.check?.source === text ? state.check : undefined));
  const failure = check ? undefined : record?.failure;
  const marked = check ? faultOf(check) : record?.source === text ? failure : undefined;
  const fault = marked?.line === undefined ? undefined : { ...marked, line: marked.line };

  return (
    <section className="editor" aria-label="Editor">
      <div className="pane-bar">
        <button className="tab" aria-pressed={!viewed} onClick={() => setShowRunCode(false)}>
          <FileCode2 size={14} />
          <span>{file}.ts</span>
        </button>
        {other && (
          <button
            className="tab"
            aria-pressed={showRunCode}
            title={`The code of ${runName(other)}`}
            onClick={() => setShowRunCode(true)}
          >
            <Lock size={13} />
            <span>Code of #{other.number}</span>
          </button>
        )}
        {viewed && (
          <button className="text-button" onClick={() => copyToDraft(useRuns.getState().open!)}>
            <Copy size={13} />
            Edit a copy
          </button>
        )}
        {!viewed && (
          <button
            className="text-button"
            title="Do these hooks give the same result on 1 replica and on several?"
            onClick={checkDraft}
          >
            <GitCompareArrows size={13} />
            Check replicas
          </button>
        )}
        {!viewed && draft !== RECIPES.get(file) && <Discard file={file} />}
      </div>
      <Lazily what="the editor">
        <CodeEditor
          path={viewed ? '/run.ts' : `/drafts/${file}.ts`}
          text={text}
          onEdit={viewed ? undefined : editSource}
          fault={fault}
        />
      </Lazily>
      {check && <Verdict check={check} />}
      {failure && (
        <div className="failure" role="alert">
          <CircleAlert size={15} />
          <p>{failure.message}</p>
        </div>
      )}
    </section>
  );
}
