import type { Reading } from '../../source.ts';
import type { TablePreprocessing } from '../preprocessing.ts';
import type { Table } from '../table.ts';

export interface Opening extends Reading {
  /** What is known of the table that these are new rows for. */
  fitted?: TablePreprocessing;
}

/** Fills `table`. */
export type Format<Content> = (table: Table, content: Content, opening: Opening) => void | Promise<void>;

/** Progress is reported after this many rows. */
export const PROGRESS_ROWS = 2 ** 14;
