// Draws a chart once more, off the screen and at a fixed size, and makes an image of it that needs no page.
import type { ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { PLOT_BOX, Sheet, type SheetContent } from './Sheet.tsx';

export type ImageFormat = 'png' | 'svg';

const PNG_SCALE = 2;
const STILL_FRAMES = 3;
const MOST_FRAMES = 600;
/** These serve the page's mouse, keyboard and style sheets. */
const OF_THE_PAGE = /^(style|tabindex|role|aria-.*)$/;

/** recharts measures its box and lays itself out over several frames, and does not say when it has finished. */
async function drawnPlot(host: HTMLElement): Promise<Element> {
  let [before, still] = ['', 0];
  for (let frame = 0; frame < MOST_FRAMES; frame++) {
    await new Promise(requestAnimationFrame);
    const plot = host.querySelector('.recharts-surface:has(.recharts-cartesian-axis)');
    const now = plot?.outerHTML ?? '';
    [before, still] = [now, now === before ? still + 1 : 0];
    if (plot && still >= STILL_FRAMES) return plot;
  }
  throw new Error('The browser did not draw it.');
}

function standAlone(sheet: SVGSVGElement): void {
  const theme = getComputedStyle(document.documentElement);
  for (const element of sheet.querySelectorAll('*')) {
    for (const { name, value } of [...element.attributes]) {
      const variable = /^var\((--[\w-]+)\)$/.exec(value)?.[1];
      if (OF_THE_PAGE.test(name)) element.removeAttribute(name);
      else if (variable) element.setAttribute(name, theme.getPropertyValue(variable).trim());
    }
  }
}

async function drawSheet(content: SheetContent, plot: ReactNode): Promise<SVGSVGElement> {
  const host = Object.assign(document.createElement('div'), { className: 'off-screen', inert: true });
  const root = createRoot(document.body.appendChild(host));
  try {
    root.render(
      <>
        <div className="plot-box" style={{ width: PLOT_BOX.width, height: PLOT_BOX.height }}>
          {plot}
        </div>
        <Sheet {...content} />
      </>,
    );
    const drawn = (await drawnPlot(host)).cloneNode(true) as Element;
    const sheet = host.querySelector('.sheet')!.cloneNode(true) as SVGSVGElement;
    for (const [name, value] of Object.entries(PLOT_BOX)) drawn.setAttribute(name, String(value));
    for (const tip of drawn.querySelectorAll('title, desc')) tip.remove();
    sheet.append(drawn);
    standAlone(sheet);
    return sheet;
  } finally {
    root.unmount();
    host.remove();
  }
}

async function rasterise(svg: Blob): Promise<Blob> {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  try {
    await image.decode();
    const canvas = new OffscreenCanvas(PNG_SCALE * image.width, PNG_SCALE * image.height);
    canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
    return await canvas.convertToBlob({ type: 'image/png' });
  } finally {
    URL.revokeObjectURL(image.src);
  }
}

export async function chartImage(content: SheetContent, plot: ReactNode, format: ImageFormat): Promise<Blob> {
  const markup = new XMLSerializer().serializeToString(await drawSheet(content, plot));
  const svg = new Blob([markup], { type: 'image/svg+xml' });
  return format === 'svg' ? svg : rasterise(svg);
}
