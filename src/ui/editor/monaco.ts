// Monaco, with TypeScript as its one language, the hook file's types and the studio's colours.
import * as monaco from 'monaco-editor/editor';
import EditorWorker from 'monaco-editor/editor/editor.worker?worker';
import 'monaco-editor/features/register.all';
import 'monaco-editor/languages/definitions/typescript/register';
import {
  ModuleKind,
  ModuleResolutionKind,
  ScriptTarget,
  typescriptDefaults,
} from 'monaco-editor/languages/features/typescript/register';
import TypeScriptWorker from 'monaco-editor/languages/features/typescript/ts.worker?worker';
import types from 'virtual:editor-types';
import { useTheme } from '../theme.ts';

self.MonacoEnvironment = {
  getWorker: (_id, label) => (label === 'typescript' ? new TypeScriptWorker() : new EditorWorker()),
};

typescriptDefaults.setCompilerOptions({
  target: ScriptTarget.ESNext,
  module: ModuleKind.ESNext,
  moduleResolution: ModuleResolutionKind.NodeJs,
  // Hooks run in a worker, which has no `document`.
  lib: ['lib.esnext.d.ts', 'lib.webworker.d.ts'],
  baseUrl: 'file:///',
  paths: types.paths,
  strict: true,
  // A hook file may be plain JavaScript in all but name.
  noImplicitAny: false,
  skipLibCheck: true,
  allowNonTsExtensions: true,
});
typescriptDefaults.setExtraLibs(
  Object.entries(types.files).map(([path, content]) => ({ filePath: `file:///${path}`, content })),
);

const SYNTAX = {
  light: { comment: '636c7e', keyword: '7c3aed', string: '0f766e', number: 'b45309', type: '2f4bd0' },
  dark: { comment: '8891a5', keyword: 'c4a7ff', string: '6fd6bd', number: 'f3b673', type: '93b0ff' },
};

function applyTheme(): void {
  const { dark } = useTheme.getState();
  const style = getComputedStyle(document.documentElement);
  // Monaco takes only hex colours in full, and the build shortens them.
  const colour = (name: string): string =>
    style
      .getPropertyValue(name)
      .trim()
      .replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3');
  const rules = Object.entries(dark ? SYNTAX.dark : SYNTAX.light);
  monaco.editor.defineTheme('lockstep', {
    base: dark ? 'vs-dark' : 'vs',
    inherit: true,
    rules: rules.map(([token, foreground]) => ({ token, foreground })),
    colors: {
      'editor.background': colour('--surface'),
      'editor.foreground': colour('--text'),
      'editor.lineHighlightBackground': colour('--canvas'),
      'editor.lineHighlightBorder': colour('--canvas'),
      'editorLineNumber.foreground': colour('--muted'),
      'editorLineNumber.activeForeground': colour('--text'),
      'editorIndentGuide.background1': colour('--line'),
      'editorWidget.background': colour('--surface'),
    },
  });
  monaco.editor.setTheme('lockstep');
}

applyTheme();
useTheme.subscribe(applyTheme);

const FONT_SIZE = 12;
const FONT = '"JetBrains Mono Variable"';
// Monaco measures the font once, perhaps before it has arrived.
void document.fonts.load(`${FONT_SIZE}px ${FONT}`).then(monaco.editor.remeasureFonts, () => undefined);

export const EDITOR_OPTIONS: monaco.editor.IStandaloneEditorConstructionOptions = {
  model: null,
  ariaLabel: 'Hook file. Escape and then Tab leaves it.',
  automaticLayout: true,
  fontFamily: `${FONT}, monospace`,
  fontSize: FONT_SIZE,
  lineHeight: 19,
  lineNumbersMinChars: 4,
  lineDecorationsWidth: 12,
  folding: false,
  // A dimmed line number would be too faint to read.
  renderFinalNewline: 'on',
  minimap: { enabled: false },
  stickyScroll: { enabled: false },
  overviewRulerBorder: false,
  padding: { top: 10, bottom: 10 },
  scrollBeyondLastLine: false,
  scrollbar: { verticalScrollbarSize: 10, useShadows: false },
  wordWrap: 'on',
  wrappingIndent: 'indent',
  fixedOverflowWidgets: true,
  readOnlyMessage: { value: 'This is the code as the run had it. Choose "Edit a copy" to change it.' },
};

export { monaco };
