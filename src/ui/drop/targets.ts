// Parts of the page that take dropped files for a purpose of their own.
import { useEffect, useRef, type RefObject } from 'react';
import type { Picked } from './picked.ts';

export interface DropTarget {
  invitation: string;
  take(files: Promise<Picked[]>): unknown;
}

const targets = new WeakMap<Element, DropTarget>();

export function targetAround(place: EventTarget | null): DropTarget | undefined {
  const element = place instanceof Element && place.closest('[data-takes-drops]');
  return element ? targets.get(element) : undefined;
}

/** Gives the ref for the element. */
export function useDropTarget<Own extends HTMLElement>(
  invitation: string,
  take: DropTarget['take'],
): RefObject<Own | null> {
  const element = useRef<Own>(null);
  useEffect(() => {
    if (!element.current) return;
    element.current.dataset.takesDrops = '';
    targets.set(element.current, { invitation, take });
  });
  return element;
}
