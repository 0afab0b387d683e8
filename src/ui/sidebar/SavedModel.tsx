import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Chooser } from '../drop/Chooser.tsx';
import type { Picked } from '../drop/picked.ts';
import { attachModel, detach, useAttachments } from '../state/attachments.ts';
import { useDrafts } from '../state/drafts.ts';
import { bytes, counted } from '../wording.ts';

export function SavedModel(): ReactNode {
  const file = useDrafts((state) => state.file);
  const model = useAttachments(({ byFile }) => byFile.get(file)?.model);
  const reading = useAttachments((state) => state.reading);
  const attach = (files: Picked[]): void => void attachModel(file, files);
  return (
    <section className="attached" aria-labelledby="saved-model-heading">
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
            onClick={() => void detach(file, 'model')}
          >
            <X size={14} />
          </button>
        </div>
      ) : (
        <div title="A model.json with its .bin files, as TensorFlow.js saves them. You can also drop them on the page.">
          <Chooser label="Attach files" onChoose={attach} />
          <Chooser label="Folder" onChoose={attach} folder />
        </div>
      )}
    </section>
  );
}
