// Gives the editor its types: `virtual:editor-types` holds the declarations of all that a hook file may import.
import { readFileSync } from 'node:fs';
import { posix, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Program } from 'typescript';
import type { Plugin } from 'vite';

const MODULE = 'virtual:editor-types';
const ROOT = fileURLToPath(new URL('..', import.meta.url));
const IMPORTABLE = ['lockstep-studio', '@tensorflow/tfjs'];

interface EditorTypes {
  /** The text of each declaration file, by its path from the editor's root. */
  files: Record<string, string>;
  /** The file behind each package name, in the form of the compiler's `paths`. */
  paths: Record<string, string[]>;
}

/** Where a file lies for the editor, whichever folder the packages are really in. */
function editorPath(file: string): string {
  const inPackage = file.lastIndexOf('/node_modules/');
  if (inPackage >= 0) return file.slice(inPackage + 1);
  const inSource = relative(resolve(ROOT, 'src'), file).replaceAll(sep, '/');
  return posix.join('node_modules/lockstep-studio', inSource.replace(/(\.d)?\.ts$/, '.d.ts'));
}

function declarationsOf(program: Program, file: string): string {
  if (/\.d\.[cm]?ts$/.test(file)) return readFileSync(file, 'utf8');
  let emitted: string | undefined;
  program.emit(program.getSourceFile(file), (_name, text) => (emitted = text), undefined, true);
  if (emitted === undefined) throw new Error(`${file} gives no declarations. Run tsc --declaration to see why.`);
  return emitted;
}

/** Follows the imports of the declarations, not of the source, so that the implementation stays out. */
async function collectEditorTypes(onSource: (file: string) => void = () => {}): Promise<EditorTypes> {
  const { default: ts } = await import('typescript');
  const config = ts.readConfigFile(resolve(ROOT, 'tsconfig.json'), ts.sys.readFile).config as unknown;
  const project = ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options;
  const options = { ...project, noEmit: false, declaration: true, emitDeclarationOnly: true, noCheck: true };
  const program = ts.createProgram([resolve(ROOT, 'src/api/index.ts')], options);
  const types: EditorTypes = { files: {}, paths: {} };

  function follow(specifier: string, importer: string): void {
    const file = ts.resolveModuleName(specifier, importer, options, ts.sys).resolvedModule?.resolvedFileName;
    if (file === undefined || !/\.[cm]?ts$/.test(file)) return;
    const path = editorPath(file);
    if (!specifier.startsWith('.')) types.paths[specifier] = [path];
    if (path in types.files) return;
    if (!file.includes('/node_modules/')) onSource(file);
    types.files[path] = declarationsOf(program, file);
    for (const { fileName } of ts.preProcessFile(types.files[path]).importedFiles) follow(fileName, file);
  }

  for (const name of IMPORTABLE) follow(name, resolve(ROOT, 'src/recipes/hooks.ts'));
  return types;
}

export function editorTypes(): Plugin {
  return {
    name: 'lockstep:editor-types',
    resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
    async load(id) {
      if (id !== `\0${MODULE}`) return undefined;
      const types = await collectEditorTypes((file) => this.addWatchFile(file));
      return { code: `export default JSON.parse(${JSON.stringify(JSON.stringify(types))});`, map: { mappings: '' } };
    },
  };
}
