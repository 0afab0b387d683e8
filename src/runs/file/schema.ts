// The JSON of a run file, version 1, as docs/run-file.md describes it. Users keep these files: add to it, change nothing.
import { z } from 'zod';
import {
  DEFAULT_SETTINGS,
  settingProblem,
  type CarryOver,
  type CollectiveTraffic,
  type DataIdentity,
  type DeviceInfo,
  type Failure,
  type Fitted,
  type Json,
  type ReplicaFigures,
  type ReplicaLayout,
  type Settings,
  type Summary,
} from '../../worker/protocol.ts';
import type { ConsoleLine, Log, LoggedPlot, RunEdit, RunRecord, StoredGrid, Validation } from '../format.ts';
import { MOST_NAMES } from '../logged.ts';
import type { DatedCheckpoint } from '../whole.ts';
import { count, fieldsOf, flag, number, step, text, texts } from './fields.ts';

export const FORMAT = 'lockstep-run';
export const VERSION = 1;

/** Up to the last date that JavaScript knows. */
const time = z.number().min(0).max(8.64e15);
const sha256 = text.regex(/^[0-9a-f]{64}$/);

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
/** Its keys are the user's, and zod's own records would drop `__proto__`. */
const json = z.custom<{ [key: string]: Json }>(isObject, 'expected an object');
const numbers = z.custom<Record<string, number>>(
  (value) => isObject(value) && Object.values(value).every((each) => typeof each === 'number'),
  'expected an object of numbers',
);

export const OVERRIDES = json.transform((given, context): Partial<Settings> => {
  const known = Object.entries(given).filter(([name]) => Object.hasOwn(DEFAULT_SETTINGS, name));
  for (const [name, value] of known) {
    const message = settingProblem(name as keyof Settings, value);
    if (message) context.addIssue({ code: 'custom', message });
  }
  return Object.fromEntries(known);
});
const settings = OVERRIDES.transform((given): Settings => ({ ...DEFAULT_SETTINGS, ...given }));
const data = fieldsOf<DataIdentity>()({ examples: count, sha256 });
/** The preprocessing is only handed on: predictions take theirs from the attached data. */
const fitted = fieldsOf<Fitted>()({
  preprocessing: z.custom<Fitted['preprocessing']>(
    (value) => isObject(value) && 'kind' in value && typeof value.kind === 'string',
    'expected an object with a kind',
  ),
  classes: texts,
  target: z.object({ mean: number, deviation: number }).optional(),
});
/** A device that this release does not know is only shown. */
const deviceName = text.transform((name) => name as DeviceInfo['name']);

const validation = fieldsOf<Validation>()({
  step,
  epoch: count,
  loss: number,
  accuracy: number.nullable().default(null),
  examples: count,
  metrics: numbers.optional(),
});

/** The source from before an edit is a part of its own. */
const edit = fieldsOf<RunEdit>()({
  step,
  before: fieldsOf<Omit<RunEdit['before'], 'source'>>()({
    overrides: OVERRIDES.default({}),
    settings: settings.optional(),
  }),
  carried: fieldsOf<CarryOver>()({ kept: texts, fresh: texts, dropped: texts, optimizerReset: flag }),
});

/** These say what one browser knows of a run, or lie in another part. */
export type NotInManifest = 'source' | 'untrusted' | 'hasSeries';

const record = fieldsOf<Omit<RunRecord, NotInManifest>>()({
  id: text.optional(),
  number: count.default(1),
  file: text.default('hooks'),
  createdAt: time.optional(),
  name: text.optional(),
  note: text.optional(),
  overrides: OVERRIDES.default({}),
  settings: settings.optional(),
  attachments: z.record(text, z.array(z.object({ name: text, size: count, sha256 }))).optional(),
  data: data.optional(),
  fitted: fitted.optional(),
  edits: z.array(edit).optional(),
  parent: fieldsOf<NonNullable<RunRecord['parent']>>()({ id: text, name: text, step }).optional(),
  pinned: z.array(step).optional(),
  status: z.enum(['training', 'paused', 'stopped', 'finished', 'failed']).default('stopped'),
  step: step.default(0),
  epoch: count.optional(),
  totalSteps: z.number().min(0).nullable().default(null),
  clock: z
    .array(z.object({ step, seconds: z.number().min(0) }))
    .max(1000)
    .optional(),
  device: fieldsOf<DeviceInfo>()({ name: deviceName, detail: text.default(''), reason: text.optional() }).optional(),
  parameters: count.optional(),
  validation: validation.optional(),
  summary: fieldsOf<Summary>()({
    steps: step,
    device: deviceName,
    msPerStep: number.nullable().default(null),
    firstStepMs: number.nullable().default(null),
    dispatchesPerStep: number.default(0),
    submitsPerStep: number.default(0),
    fallbackOps: texts.default([]),
    weightsSha256: text,
  }).optional(),
  failure: fieldsOf<Failure>()({
    kind: z.enum(['input', 'run']),
    message: text,
    hook: text.optional(),
    line: count.optional(),
    deviceLost: flag.optional(),
  }).optional(),
});

/** All that every later version promises to keep. */
export const STAMP = z.object({ format: z.literal(FORMAT), version: z.int().min(1) });
export const MANIFEST = z.object({ run: record.prefault({}) });

export const CHECKPOINT = fieldsOf<Omit<DatedCheckpoint, 'tensors'>>()({
  step: step.min(1),
  epoch: count.min(1),
  batchesDone: count,
  examplesDone: count.optional(),
  lr: number,
  lrIsSet: flag.optional(),
  state: json.default(() => ({})),
  frozen: texts.default([]),
  frozenLayers: texts.optional(),
  madeFrozen: z.object({ variables: texts, layers: texts }).optional(),
  omitted: texts.optional(),
  settings: settings.optional(),
  data: data.optional(),
  optimizer: text.optional(),
  validationDue: flag.optional(),
  labels: texts.optional(),
  graph: z.object({ batch: text, hash: text }).optional(),
  savedAt: time.optional(),
});

/** What the screen shows of attached data. The worker checks the rest when it unpacks it. */
export const DATA_HEADER = z.object({
  summary: fitted.extend({
    name: text,
    task: text,
    columns: z.array(z.object({ name: text, type: text, role: text, missing: count, note: text.optional() })),
    facts: texts,
    warnings: texts,
    preview: z.array(texts).optional(),
    examples: count,
    heldOut: count,
    inputShape: z.array(count),
    balance: z.array(z.tuple([count, count])),
    sha256,
  }),
});

export const VALIDATIONS = z.array(validation);
export const LOGS = z.array(fieldsOf<Log>()({ step, values: json }));
export const PLOTS = z.array(fieldsOf<LoggedPlot>()({ name: text, step, plot: json })).max(MOST_NAMES);

const line = fieldsOf<ConsoleLine>()({ level: z.enum(['info', 'warning', 'error']), text, transient: flag.optional() });
export const CONSOLE = z.array(line).max(10_000);

const prediction = fieldsOf<StoredGrid['items'][number]>()({
  example: count,
  predicted: text,
  truth: text,
  text: text.optional(),
  confidence: number.optional(),
  correct: flag.optional(),
  picture: text.optional(),
  fields: z.array(z.tuple([z.string(), z.string()])).optional(),
  predictedPicture: text.optional(),
});
const grid = fieldsOf<StoredGrid>()({ step, split: z.enum(['validation', 'train']), items: z.array(prediction) });
export const GRIDS = z.array(grid).max(1000);

const figures = fieldsOf<ReplicaFigures>()({ size: count, loss: number, gradNorm: number, agreement: number });
const traffic = fieldsOf<CollectiveTraffic>()({
  name: text,
  hook: text,
  line: count.optional(),
  backward: flag,
  members: count,
  calls: count,
  bytes: number,
});
export const REPLICAS = z.object({
  samples: z.array(z.object({ step, figures: z.array(figures) })).default([]),
  layout: fieldsOf<ReplicaLayout>()({
    step,
    shards: z.array(z.object({ start: count, size: count, indices: z.array(count).optional(), pictures: texts })),
    traffic: z.array(traffic),
    msPerStep: number.nullable(),
  }).optional(),
});
