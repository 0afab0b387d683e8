import { CircleAlert, FileCode2, GitCompareArrows, Lock, RotateCcw } from 'lucide-react';
import { lazy, type ReactNode } from 'react';
import { lastReplayable } from '../../runs/replay.ts';
import { versionBefore } from '../../runs/versions.ts';
import { runDrawn } from '../arrival.ts';
import { Confirm } from '../Confirm.tsx';
import { Lazily } from '../Lazily.tsx';
import { checkDraft, useCheck } from '../state/check.ts';
import { trustRun } from '../state/consent.ts';
import {
  discardDraft,
  draftSource,
  draftUntrusted,
  editSource,
  RECIPES,
  setShowRunCode,
  trustDraft,
  useDrafts,
} from '../state/drafts.ts';
import { useEdits } from '../state/edits.ts';
import { chooseVersion, usePointing } from '../state/pointing.ts';
import { useRuns } from '../state/runs.ts';
import { runName } from '../wording.ts';
import { ConsentBanner } from './ConsentBanner.tsx';
import { DiagnosisBar } from './DiagnosisBar.tsx';
import { EditBar } from './EditBar.tsx';
import './editor.css';
import { EditOutcome } from './EditOutcome.tsx';
import { useNumericFault } from './numeric-fault.ts';
import { RunCodeTools } from './RunCodeTools.tsx';
import { faultOf, Verdict } from './Verdict.tsx';

const CodeEditor = lazy(() => runDrawn.then(() => import('./CodeEditor.tsx')));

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
  const untrusted = useDrafts(draftUntrusted);
  const open = useRuns((runs) => runs.open);
  const record = open?.record;
  const choice = usePointing((state) => state.choice);
  const version = choice && choice.id === record?.id ? choice.version : (record?.edits?.length ?? 0);
  const sources = new Set(
    record && [record, ...(record.edits ?? []).map(({ before }) => before)].map(({ source }) => source),
  );

  // The run's own code is on offer where it is not simply the draft's.
  const other =
    open && record && lastReplayable(open) > 0 && (record.untrusted || sources.size > 1 || !sources.has(draft))
      ? record
      : undefined;
  const viewed = showRunCode ? other : undefined;
  const text = viewed ? versionBefore(viewed, version).source : draft;
  const check = useCheck((state) => (state.check?.source === text ? state.check : undefined));
  const outcome = useEdits((state) => (!check && state.outcome?.source === text ? state.outcome : undefined));
  const failure = check || outcome ? undefined : record?.failure;
  const marked = check ? faultOf(check) : (outcome?.failure ?? (record?.source === text ? failure : undefined));
  const numeric = useNumericFault(open, text);
  const lit = usePointing((state) => (state.lit?.source === text ? state.lit : undefined));
  const fault = marked?.line === undefined ? (numeric.pointed ?? numeric.fault) : { ...marked, line: marked.line };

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
        {open && viewed && (
          <RunCodeTools history={open} version={version} onChoose={(chosen) => chooseVersion(viewed.id, chosen)} />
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
      {viewed?.untrusted && <ConsentBanner versions={sources.size} onTrust={() => trustRun(viewed)} />}
      {!viewed && untrusted && <ConsentBanner onTrust={trustDraft} />}
      <Lazily what="the editor">
        <CodeEditor
          path={viewed ? '/run.ts' : `/drafts/${file}.ts`}
          text={text}
          onEdit={viewed ? undefined : editSource}
          fault={fault}
          lit={lit}
        />
      </Lazily>
      {check && <Verdict check={check} />}
      {outcome && <EditOutcome outcome={outcome} />}
      {failure && (
        <div className="failure" role="alert">
          <CircleAlert size={15} />
          <p>{failure.message}</p>
        </div>
      )}
      {record && numeric.diagnosis && !failure && !check && (
        <DiagnosisBar record={record} diagnosis={numeric.diagnosis} />
      )}
      <EditBar draftHidden={viewed !== undefined} />
    </section>
  );
}
