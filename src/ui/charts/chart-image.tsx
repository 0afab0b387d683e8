// Draws a chart once more, off the screen and at a fixed size, and makes an image of it that needs no page.
import type { ReactNode } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { Sheet, type SheetContent } from './Sheet.tsx';

export type ImageFormat = 'png' | 'svg';

const PNG_SCALE = 2;
/** These serve the page's mouse, keyboard and style sheets. */
const OF_THE_PAGE = /^(style|tabindex|role|aria-.*)$/;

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

function drawSheet(content: SheetContent, plot: ReactNode): SVGSVGElement {
  const host = document.createElement('div');
  const root = createRoot(host);
  flushSync(() => root.render(<Sheet {...content}>{plot}</Sheet>));
  const sheet = host.firstChild!.cloneNode(true) as SVGSVGElement;
  root.unmount();
  for (const tip of sheet.querySelectorAll('g title')) tip.remove();
  standAlone(sheet);
  return sheet;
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
  const markup = new XMLSerializer().serializeToString(drawSheet(content, plot));
  const svg = new Blob([markup], { type: 'image/svg+xml' });
  return format === 'svg' ? svg : rasterise(svg);
}
