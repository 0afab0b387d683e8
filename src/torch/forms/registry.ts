// Every op that can be exported, by its name in the graph.
import { ELEMENTWISE_FORMS } from './elementwise.ts';
import type { Form } from './form.ts';
import { LAYER_FORMS } from './layers.ts';
import { LAYOUT_FORMS } from './layout.ts';
import { REDUCTION_FORMS } from './reductions.ts';
import { SOURCE_FORMS } from './sources.ts';
import { WINDOW_FORMS } from './windows.ts';

export const FORMS = new Map<string, Form>(
  [ELEMENTWISE_FORMS, LAYOUT_FORMS, REDUCTION_FORMS, WINDOW_FORMS, SOURCE_FORMS, LAYER_FORMS].flatMap(Object.entries),
);
