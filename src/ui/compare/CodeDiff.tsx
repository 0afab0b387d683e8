import { useEffect, useRef, type ReactNode } from 'react';
import { EDITOR_OPTIONS, monaco } from '../editor/monaco.ts';

const { model: _model, ariaLabel: _label, ...SHARED } = EDITOR_OPTIONS;

const OPTIONS: monaco.editor.IStandaloneDiffEditorConstructionOptions = {
  ...SHARED,
  readOnly: true,
  readOnlyMessage: { value: 'This is the code as the run had it.' },
  originalAriaLabel: 'Code before',
  modifiedAriaLabel: 'Code after',
  renderSideBySide: false,
  hideUnchangedRegions: { enabled: true },
  // A space may be part of a string.
  ignoreTrimWhitespace: false,
  renderOverviewRuler: false,
  renderGutterMenu: false,
  renderMarginRevertIcon: false,
  renderLineHighlight: 'none',
  lineDecorationsWidth: 18,
  glyphMargin: false,
};

function modelOf(text: string): monaco.editor.ITextModel {
  const model = monaco.editor.createModel(text, 'typescript');
  model.updateOptions({ bracketColorizationOptions: { enabled: false, independentColorPoolPerBracketType: false } });
  return model;
}

export default function CodeDiff({ original, modified }: { original: string; modified: string }): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const editor = monaco.editor.createDiffEditor(host.current!, OPTIONS);
    const models = { original: modelOf(original), modified: modelOf(modified) };
    const view = editor.createViewModel(models);
    editor.setModel(view);
    // In any other order, Monaco throws over a model that it still holds, or a diff that is still under way.
    return () => {
      editor.setModel(null);
      for (const part of [view, editor, models.original, models.modified]) part.dispose();
    };
  }, [original, modified]);
  return <div className="code-diff" ref={host} />;
}
