import { Download } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
// The package's own index exports types as values, which a bundler refuses.
import { WasmDisassembler } from 'wasmparser/dist/esm/WasmDis.js';
import { BinaryReader } from 'wasmparser/dist/esm/WasmParser.js';
import { download } from '../transfer/download.ts';

export interface CodeFile {
  label: string;
  ending: 'wgsl' | 'wasm' | 'json';
  content: string | Uint8Array<ArrayBuffer>;
}

function disassemble(wasm: Uint8Array<ArrayBuffer>): string {
  const reader = new BinaryReader();
  reader.setData(wasm.buffer, wasm.byteOffset, wasm.byteOffset + wasm.length);
  return new WasmDisassembler().disassemble(reader);
}

function Text({ file: { label, content } }: { file: CodeFile }): ReactNode {
  const text = useMemo(() => (typeof content === 'string' ? content : disassemble(content)), [content]);
  return (
    <pre tabIndex={0} role="group" aria-label={label}>
      {text}
    </pre>
  );
}

/** The files of one kernel, to read and to download as `stem`. */
export function GeneratedCode({ stem, files }: { stem: string; files: CodeFile[] }): ReactNode {
  const [chosen, choose] = useState(0);
  const file = files[chosen];
  return (
    <div className="generated">
      <div>
        {files.map(({ label }, index) => (
          <button key={label} className="tab" aria-pressed={index === chosen} onClick={() => choose(index)}>
            {label}
          </button>
        ))}
        <button className="text-button" onClick={() => download(new Blob([file.content]), stem, file.ending)}>
          <Download size={13} />
          Download .{file.ending}
        </button>
      </div>
      <Text key={chosen} file={file} />
    </div>
  );
}
