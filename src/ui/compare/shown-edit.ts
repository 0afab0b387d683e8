// The edit whose mark the user has chosen.
import { create } from 'zustand';

interface ShownEdit {
  run?: string;
  index: number;
  /** The mark, which gets the focus back. */
  opener?: SVGElement;
}

export const useShownEdit = create<ShownEdit>(() => ({ index: 0 }));

export const showEdit = (run: string, index: number, opener: SVGElement): void =>
  useShownEdit.setState({ run, index, opener });
