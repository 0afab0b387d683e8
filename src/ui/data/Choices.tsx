import type { ReactNode } from 'react';
import type { DataOptions } from '../../ingest/source.ts';
import type { DataSummary } from '../../ingest/summary.ts';
import { Amount, Menu, Typed, type Choosing } from './fields.tsx';

export const TASKS = [
  ['classification', 'classification'],
  ['regression', 'regression'],
] as const;

/** A longer menu is slow to draw and of no use. The list of columns can be searched, and offers each as the label. */
const MOST_LABELS = 400;

/** What was chosen for the old label, or for the new one as an input, no longer holds. */
export const asLabel = (label: string | undefined, { columns = {} }: DataOptions): DataOptions => ({
  label,
  task: undefined,
  columns: Object.fromEntries(Object.entries(columns).filter(([name]) => name !== label)),
});

/** How a table is written. */
export function Spelling({ options, choose }: Choosing): ReactNode {
  const unset = 'automatic';
  return (
    <>
      <Menu
        label="Header row"
        unset={unset}
        value={options.header}
        among={[
          ['yes', 'yes'],
          ['no', 'no'],
        ]}
        onPick={(header) => choose({ header })}
      />
      <Menu
        label="Delimiter"
        unset={unset}
        value={options.delimiter}
        among={[
          [',', 'comma'],
          [';', 'semicolon'],
          ['\t', 'tab'],
          ['|', 'bar'],
        ]}
        onPick={(delimiter) => choose({ delimiter })}
      />
      <Menu
        label="Decimal mark"
        unset={unset}
        value={options.decimal}
        among={[
          ['point', 'point: 1.5'],
          ['comma', 'comma: 1,5'],
        ]}
        onPick={(decimal) => choose({ decimal })}
      />
      <Menu
        label="Dates"
        unset={unset}
        value={options.dateOrder}
        among={[
          ['dmy', 'day first'],
          ['mdy', 'month first'],
        ]}
        onPick={(dateOrder) => choose({ dateOrder })}
      />
      <Typed label="Encoding" text={options.encoding} onEnter={(encoding) => choose({ encoding })} />
      <Typed label="Sheet" text={options.sheet} onEnter={(sheet) => choose({ sheet })} />
    </>
  );
}

function Label({ summary: { columns }, options, choose }: { summary: DataSummary } & Choosing): ReactNode {
  const label = (columns.find(({ name }) => name === options.label) ?? columns.find(({ role }) => role === 'label'))
    ?.name;
  const among = columns
    .filter(({ name }, at) => name === label || Math.min(at, columns.length - 1 - at) < MOST_LABELS / 2)
    .map(({ name }) => [name, name] as const);
  return <Menu label="Label" value={label} among={among} onPick={(name) => choose(asLabel(name, options))} />;
}

export function Choices({ summary, options, choose }: { summary: DataSummary } & Choosing): ReactNode {
  const { task, inputShape, preprocessing } = summary;
  const kind = 'fromArrays' in preprocessing ? 'arrays' : preprocessing.kind;
  const { validationShare: share, splitSeed, imageSize, context, encoding } = options;
  return (
    <>
      <div className="data-fields">
        {kind === 'table' && <Label summary={summary} options={options} choose={choose} />}
        {kind === 'arrays' && (
          <Typed label="Label" text={options.label} onEnter={(label) => choose(asLabel(label, options))} />
        )}
        {(kind === 'table' || kind === 'arrays') && task !== 'text' && (
          <Menu label="Task" value={options.task ?? task} among={TASKS} onPick={(chosen) => choose({ task: chosen })} />
        )}
        {kind === 'images' && (
          <Amount
            label="Image size"
            value={imageSize}
            hint={String(inputShape[0])}
            least={1}
            most={1024}
            onEnter={(size) => choose({ imageSize: size })}
          />
        )}
        {kind === 'text' && (
          <>
            <Amount
              label="Context"
              value={context}
              hint={String(inputShape[0])}
              least={1}
              most={4096}
              onEnter={(length) => choose({ context: length })}
            />
            <Typed label="Encoding" text={encoding} onEnter={(name) => choose({ encoding: name })} />
          </>
        )}
        <Amount
          label="Validation, %"
          value={share === undefined ? undefined : Number((100 * share).toPrecision(12))}
          hint={kind === 'text' ? '20' : String(Math.round((100 * summary.heldOut) / summary.examples))}
          least={0}
          most={90}
          fractional
          onEnter={(percent) => choose({ validationShare: percent === undefined ? undefined : percent / 100 })}
        />
        {kind !== 'text' && (
          <Amount
            label="Split seed"
            value={splitSeed}
            hint="0"
            least={0}
            onEnter={(seed) => choose({ splitSeed: seed })}
          />
        )}
      </div>
      {kind === 'table' && (
        <details>
          <summary>How the file is written</summary>
          <div className="data-fields">
            <Spelling options={options} choose={choose} />
          </div>
        </details>
      )}
    </>
  );
}
