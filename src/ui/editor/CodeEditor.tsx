import { useEffect, useRef, type ReactNode } from 'react';
import type { Fault, Lit } from '../state/pointing.ts';
import { EDITOR_OPTIONS, monaco } from './monaco.ts';

interface Props {
  /** Each path has its own text, cursor and undo history. */
  path: string;
  text: string;
  /** Absent for text that cannot be edited. */
  onEdit?(text: string): void;
  fault?: Fault;
  /** A line to point out. Each new object brings it into view. */
  lit?: Lit;
}

const viewStates = new WeakMap<monaco.editor.ITextModel, monaco.editor.ICodeEditorViewState | null>();

function modelAt(path: string, text: string): monaco.editor.ITextModel {
  const uri = monaco.Uri.file(path);
  const known = monaco.editor.getModel(uri);
  if (known) return known;
  const model = monaco.editor.createModel(text, 'typescript', uri);
  model.setEOL(monaco.editor.EndOfLineSequence.LF);
  model.updateOptions({
    tabSize: 2,
    indentSize: 2,
    bracketColorizationOptions: { enabled: false, independentColorPoolPerBracketType: false },
  });
  return model;
}

/** Marks a line, and gives the function that takes the mark away. */
function markFault(editor: monaco.editor.ICodeEditor, line: number, message: string): (() => void) | undefined {
  const model = editor.getModel();
  if (!model || line < 1 || line > model.getLineCount()) return undefined;
  const start = model.getLineFirstNonWhitespaceColumn(line) || 1;
  const range = new monaco.Range(line, start, line, model.getLineMaxColumn(line));
  monaco.editor.setModelMarkers(model, 'run', [{ ...range, message, severity: monaco.MarkerSeverity.Error }]);
  const options = { isWholeLine: true, className: 'faulty-line', lineNumberClassName: 'faulty-line-number' };
  const decorations = model.deltaDecorations([], [{ range, options }]);
  // The message has just taken some of the editor's height.
  editor.layout();
  editor.revealLineInCenterIfOutsideViewport(line);
  return () => {
    monaco.editor.setModelMarkers(model, 'run', []);
    model.deltaDecorations(decorations, []);
  };
}

export default function CodeEditor({ path, text, onEdit, fault, lit }: Props): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<monaco.editor.IStandaloneCodeEditor>(null);
  const replacing = useRef(false);

  useEffect(() => {
    const created = monaco.editor.create(host.current!, EDITOR_OPTIONS);
    editor.current = created;
    // Tab indents, so Escape and then Tab is the way out.
    created.onKeyDown(({ keyCode }) => {
      if (keyCode !== monaco.KeyCode.Tab && keyCode !== monaco.KeyCode.Shift)
        created.updateOptions({ tabFocusMode: keyCode === monaco.KeyCode.Escape });
    });
    created.onDidBlurEditorText(() => created.updateOptions({ tabFocusMode: false }));
    return () => created.dispose();
  }, []);

  useEffect(() => {
    const view = editor.current!;
    const [before, model] = [view.getModel(), modelAt(path, text)];
    if (before !== model) {
      if (before) viewStates.set(before, view.saveViewState());
      view.setModel(model);
      view.restoreViewState(viewStates.get(model) ?? null);
    }
    if (model.getValue() === text) return;
    // As an edit, so that Undo brings back what was there.
    replacing.current = true;
    model.pushStackElement();
    model.pushEditOperations(null, [{ range: model.getFullModelRange(), text }], () => null);
    model.pushStackElement();
    replacing.current = false;
  }, [path, text]);

  useEffect(() => {
    const view = editor.current!;
    view.updateOptions({ readOnly: !onEdit });
    const listener = view.onDidChangeModelContent(() => replacing.current || onEdit?.(view.getValue()));
    return () => listener.dispose();
  }, [onEdit]);

  const { line, message = '', visits } = fault ?? {};
  useEffect(
    () => (line === undefined ? undefined : markFault(editor.current!, line, message)),
    [path, text, line, message, visits],
  );

  useEffect(() => {
    if (!lit) return undefined;
    const model = editor.current!.getModel()!;
    const options = { isWholeLine: true, className: 'lit-line', lineNumberClassName: 'lit-line-number' };
    const decorations = model.deltaDecorations([], [{ range: new monaco.Range(lit.line, 1, lit.line, 1), options }]);
    editor.current!.revealLineInCenterIfOutsideViewport(lit.line);
    if (lit.edit) {
      editor.current!.setPosition({ lineNumber: lit.line, column: model.getLineFirstNonWhitespaceColumn(lit.line) });
      editor.current!.focus();
    }
    return () => void model.deltaDecorations(decorations, []);
  }, [path, lit]);

  return <div className="code" ref={host} />;
}
