// An image to try the model on: one that is drawn, dropped, chosen, or taken from the data set.
import { useEffect, useRef, useState, type PointerEvent, type ReactNode } from 'react';
import type { InputForm, Picture, TrialInput } from '../../worker/protocol.ts';
import { Chooser } from '../drop/Chooser.tsx';
import { offered, type Picked } from '../drop/picked.ts';
import { useDropTarget } from '../drop/targets.ts';
import { warn } from '../state/notices.ts';

/** The canvas has about this many pixels a side, whatever the model takes. */
const SIDE = 280;
const MOST_BYTES = 64 * 2 ** 20;

interface Props {
  form: Extract<InputForm, { kind: 'image' }>;
  sample?: Picture;
  onInput(input?: TrialInput): void;
  /** More buttons. */
  children: ReactNode;
}

export function Sketch({ form: { width, height, colour, background }, sample, onInput, children }: Props): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [ink, setInk] = useState(background > 160 ? '#000000' : '#ffffff');
  const [brush, setBrush] = useState(8);
  const zoom = Math.max(1, Math.round(SIDE / Math.max(width, height)));
  const paper = `rgb(${background} ${background} ${background})`;

  function show(image?: ImageBitmap): void {
    const context = canvas.current!.getContext('2d')!;
    Object.assign(context, { fillStyle: paper, imageSmoothingEnabled: !image || image.width > width * zoom });
    context.fillRect(0, 0, width * zoom, height * zoom);
    if (image) context.drawImage(image, 0, 0, width * zoom, height * zoom);
  }

  /** The model's reader scales it down, as it did the training images. */
  async function send(picked?: Picked): Promise<void> {
    const blob = picked?.blob ?? (await new Promise<Blob | null>((done) => canvas.current?.toBlob(done)));
    if (!blob) return;
    const name = picked?.path ?? 'drawing.png';
    onInput({ kind: 'image', file: { name, bytes: await offered({ path: name, blob }).read() } });
  }

  async function take([picked]: Picked[]): Promise<void> {
    if (!picked) return;
    if (picked.blob.size > MOST_BYTES)
      return warn('action', `${picked.path} has more than the 64 MiB that an image may have.`);
    await send(picked);
    // The model's reader says what is wrong with a file that is no image.
    show(await createImageBitmap(picked.blob).catch(() => undefined));
  }

  function stroke({
    currentTarget: own,
    buttons,
    clientX,
    clientY,
    type,
    pointerId,
  }: PointerEvent<HTMLCanvasElement>): void {
    if (buttons !== 1) return;
    const [context, box] = [own.getContext('2d')!, own.getBoundingClientRect()];
    const [x, y] = [((clientX - box.left) * own.width) / box.width, ((clientY - box.top) * own.height) / box.height];
    if (type === 'pointerdown') own.setPointerCapture(pointerId);
    else if (!own.hasPointerCapture(pointerId)) return;
    if (type === 'pointerdown') context.beginPath();
    Object.assign(context, { strokeStyle: ink, lineWidth: (brush * own.width) / 100, lineCap: 'round' });
    context.lineTo(x, y);
    context.lineTo(x + 0.01, y);
    context.stroke();
    context.beginPath();
    context.moveTo(x, y);
  }

  useEffect(() => {
    if (!sample) return show();
    // It is sent at its own size, so that the model gets the very example.
    const own = new OffscreenCanvas(sample.width, sample.height);
    own.getContext('2d')!.putImageData(new ImageData(sample.rgba, sample.width, sample.height), 0, 0);
    void own.convertToBlob().then((blob) => take([{ path: 'example.png', blob }]));
    // eslint-disable-next-line react-hooks/exhaustive-deps -- a drawing must outlast every other change
  }, [sample]);

  const target = useDropTarget<HTMLDivElement>('Drop an image here to try the model on it', async (files) =>
    take(await files),
  );
  return (
    <div ref={target} className="sketch">
      <canvas
        ref={canvas}
        width={width * zoom}
        height={height * zoom}
        role="img"
        aria-label="Draw here"
        onPointerDown={stroke}
        onPointerMove={stroke}
        onPointerUp={() => void send()}
      />
      <div className="try-tools">
        <label>
          Brush
          <input
            type="range"
            min={2}
            max={30}
            value={brush}
            onChange={(event) => setBrush(event.target.valueAsNumber)}
          />
        </label>
        <label>
          {colour ? 'Colour' : 'Shade'}
          <input type="color" value={ink} onChange={(event) => setInk(event.target.value)} />
        </label>
      </div>
      <div className="try-tools">
        {children}
        <Chooser label="Image…" name="Choose an image" onChoose={(files) => void take(files)} />
        <button className="button" onClick={() => (show(), onInput(undefined))}>
          Clear
        </button>
      </div>
    </div>
  );
}
