// The edit whose mark the user has chosen.
import { create } from 'zustand';

export interface EditReference {
  run: string;
  /** In the run's `edits`. */
  index: number;
}

interface ShownEdit {
  /** All that the chart marks, and the place among them of the one that is shown. */
  marked: EditReference[];
  place: number;
  /** The mark, which gets the focus back. */
  opener?: SVGElement;
}

export const useShownEdit = create<ShownEdit>(() => ({ marked: [], place: 0 }));
