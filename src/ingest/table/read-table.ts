// A table, from its file to its tensors.
import type { Column, ColumnReport, Examples, Prepared } from '../prepared.ts';
import type { Reading, SourceFile } from '../source.ts';
import { splitRows } from '../split.ts';
import { checkInputs, encodeRows, fitFeature, scaleOf, standardise } from './encode.ts';
import { choicesIn, FieldReader } from './fields.ts';
import { openTable } from './formats/open.ts';
import { NOTES } from './infer.ts';
import { readInputs, reportOn } from './inputs.ts';
import { findLabel, readLabel, type Label } from './label.ts';
import type { TablePreprocessing } from './preprocessing.ts';
import type { RawColumn } from './raw-column.ts';
import { stage } from './stage.ts';
import { PREVIEW_ROWS } from './table.ts';

export { readNewRows } from './new-rows.ts';

/** The table's own rows in each split. */
function split({ field, rows }: Label, { options }: Reading): Int32Array[] {
  const labels =
    field.type === 'category'
      ? rows.map((row) => field.codes[row])
      : new Float64Array(rows.length).map((_, at) => field.values[rows[at]]);
  const { train, validation } = splitRows(labels, options);
  return [train, validation].map((indices) => indices.map((at) => rows[at]));
}

export async function readTable(file: SourceFile, reading: Reading): Promise<Prepared> {
  const { options, progress } = reading;
  const table = await openTable(file, stage(reading, 0, 0.7));
  const choices = choicesIn(table, options);
  const labelColumn = findLabel(table, choices, options);
  if (choices.get(labelColumn) === 'skip') choices.delete(labelColumn);
  const reader = new FieldReader(table, choices, stage(reading, 0.7, 0.8));
  const label = readLabel(table, reader, labelColumn, choices, options);
  const { fields, useless } = readInputs(table, reader, labelColumn, choices);

  progress(0.85, 'Encoding the columns');
  const [train, validation] = split(label, reading);
  const features = new Map([...fields].map(([column, field]) => [column, fitFeature(table, field, train)]));
  checkInputs(table, [...features.values()], label.rows.length);
  const { field } = label;
  const target = field.type === 'category' ? undefined : scaleOf(table, field, train);

  function labelsOf(rows: Int32Array): Column {
    if (field.type === 'category') return { values: rows.map((row) => field.codes[row]), shape: [], dtype: 'int32' };
    const values = new Float32Array(rows.length);
    standardise(table, field, target!, rows, values, 1);
    return { values, shape: [], dtype: 'float32' };
  }
  const examplesOf = (rows: Int32Array): Examples => ({
    size: rows.length,
    inputs: encodeRows(table, [...fields.values()], [...features.values()], rows),
    labels: labelsOf(rows),
  });
  function report(column: RawColumn): ColumnReport {
    if (column === labelColumn) return reportOn(table, field, 'label');
    if (fields.has(column)) return reportOn(table, fields.get(column)!, 'input', features.get(column));
    const [{ name, filled }, why] = [column, useless.get(column)];
    return {
      name,
      type: reader.survey(column).type,
      role: 'left out',
      missing: table.size - filled,
      ...(why && { note: NOTES[why] }),
    };
  }

  const preprocessing: TablePreprocessing = {
    kind: 'table',
    features: [...features.values()],
    label: labelColumn.name,
    columns: table.columns.map(({ name }) => name),
    identifiers: [...useless].filter(([, why]) => why === 'identifier').map(([{ name }]) => name),
    header: table.header,
    ...(reader.decimal && { decimal: reader.decimal }),
  };
  const prepared: Prepared = {
    name: file.path.split('/').at(-1)!,
    task: target ? 'regression' : 'classification',
    classes: field.type === 'category' ? field.names : [],
    target,
    columns: table.columns.map(report),
    facts: table.facts,
    warnings: table.warnings,
    preprocessing,
    preview: Array.from({ length: Math.min(table.size, PREVIEW_ROWS) }, (_, row) =>
      table.columns.map((column) => table.preview.get(column)![row] ?? ''),
    ),
    train: examplesOf(train),
    validation: validation.length > 0 ? examplesOf(validation) : undefined,
  };
  progress(1, 'Encoding the columns');
  return prepared;
}
