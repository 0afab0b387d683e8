import { X } from 'lucide-react';
import { useRef, type ReactNode } from 'react';
import { attachModel, detachAll, useAttachments } from '../state/attachments.ts';
import { useDrafts } from '../state/drafts.ts';
import { bytes, counted } from '../wording.ts';
import { chosenFiles } from './offered-files.ts';

function Chooser({ label, file, folder }: { label: string; file: string; folder: boolean }): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button className="button" onClick={() => input.current?.click()}>
        {label}
      </button>
      <input
        ref={input}
        type="file"
        hidden
        multiple
        {...(folder && { webkitdirectory: '' })}
        onChange={({ target }) => {
          const files = [...(target.files ?? [])];
          if (files.length > 0) void attachModel(file, chosenFiles(files));
          // Choosing the same files again is then a change too.
          target.value = '';
        }}
      />
    </>
  );
}

export function SavedModel(): ReactNode {
  const file = useDrafts((state) => state.file);
  const model = useAttachments(({ byFile }) => byFile.get(file)?.model);
  const reading = useAttachments((state) => state.reading);
  return (
    <section className="saved-model" aria-labelledby="saved-model-heading">
      <h2 id="saved-model-heading" className="pane-heading">
        Saved model <small>to fine-tune</small>
      </h2>
      {reading ? (
        <div className="hint">Reading…</div>
      ) : model ? (
        <div title="createModel receives it as savedModel">
          <p>
            <b>{model[0].name}</b>
            <span className="hint">
              {counted(model.length, 'file')} · {bytes(model.reduce((sum, { size }) => sum + size, 0))}
            </span>
          </p>
          <button
            className="icon-button"
            aria-label="Detach the model"
            title="Detach"
            onClick={() => void detachAll(file)}
          >
            <X size={14} />
          </button>
        </div>
      ) : (
        <div title="A model.json with its .bin files, as TensorFlow.js saves them. You can also drop them on the page.">
          <Chooser label="Attach files" file={file} folder={false} />
          <Chooser label="Folder" file={file} folder />
        </div>
      )}
    </section>
  );
}
