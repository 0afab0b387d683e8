// Applies what was fitted to one table to the rows of another.
import { counted } from '../names.ts';
import type { NewInputs } from '../prepared.ts';
import type { Reading, SourceFile } from '../source.ts';
import { encodeRows, placesOf } from './encode.ts';
import { FieldReader, type Choices, type Field } from './fields.ts';
import { openTable } from './formats/open.ts';
import type { Feature, TablePreprocessing } from './preprocessing.ts';
import { RawColumn } from './raw-column.ts';
import { stage } from './stage.ts';
import { listed, quoted, type Table } from './table.ts';

/** Without a header, the columns must stand as in the training file, with its label or without. */
function nameByPlace(table: Table, { columns, label, header }: TablePreprocessing): void {
  const layouts = [columns, columns.filter((name) => name !== label)];
  // A column may be empty in every one of a few rows, and then only its place tells of it.
  const found = [table.columns, [...table.preview.keys()]].find((some) =>
    layouts.some(({ length }) => length === some.length),
  );
  if (!found)
    table.refuse(
      `It has no header and ${counted(table.columns.length, 'column')}, but the training file had ${columns.length} with the label.`,
    );
  const names = layouts.find(({ length }) => length === found.length)!;
  found.forEach((column, at) => (column.name = names[at]));
  table.columns = found;
  if (header) table.warnings.push('The columns have no names, so they were taken to stand as in the training file.');
}

function readAs(table: Table, reader: FieldReader, column: RawColumn, feature: Feature): Field {
  if (feature.type !== 'category') return reader.scaled(column, feature.type, feature.dateOrder);
  const field = reader.category(column);
  const unseen = [...placesOf(feature, field.names).entries()].filter(([, place]) => place < 0);
  if (unseen.length > 0) {
    const which = listed(
      unseen,
      ([code]) => `${quoted(field.names[code])} (${table.place(field.codes.indexOf(code))})`,
    );
    const fate = feature.other ? 'They count as its rare ones' : 'They count as none of those that it knows';
    table.warnings.push(`${quoted(feature.name)} has categories that the model has no input for: ${which}. ${fate}.`);
  }
  return field;
}

export async function readNewRows(file: SourceFile, fitted: TablePreprocessing, reading: Reading): Promise<NewInputs> {
  const { features, identifiers, decimal } = fitted;
  const table = await openTable(file, { ...stage(reading, 0, 0.7), fitted });
  const renamed = !fitted.header && !fitted.columns.some(table.finder());
  if (!table.header || renamed) nameByPlace(table, fitted);

  const find = table.finder();
  // A column that has one input's exact name does not stand in for another's that differs in case.
  const exact = new Set(fitted.columns);
  const found = features.map(({ name }) => {
    const column = find(name);
    return column && (column.name === name || !exact.has(column.name)) ? column : undefined;
  });
  const absent = features.filter((_, at) => !found[at]);
  const names = listed(absent, ({ name }) => quoted(name), 20);
  if (absent.length === features.length) table.refuse(`It has none of the columns that the model needs: ${names}.`);
  if (names)
    table.warnings.push(
      `The file lacks ${counted(absent.length, 'column')}, so every row counts as missing there: ${names}.`,
    );
  const columns = found.map((column, at) => column ?? new RawColumn(features[at].name, table.size));

  const keys = identifiers.flatMap((name) => find(name) ?? []);
  table.columns = columns;
  const choices: Choices = new Map(columns.map((column, at) => [column, features[at].type]));
  const reader = new FieldReader(table, choices, stage(reading, 0.7, 0.9), decimal);
  const fields = columns.map((column, at) => readAs(table, reader, column, features[at]));
  const rows = new Int32Array(table.size).map((_, row) => row);
  const inputs = encodeRows(table, fields, features, rows);
  reading.progress(1, 'Encoding the columns');
  return {
    size: table.size,
    inputs,
    keys: [
      { name: 'row', values: Array.from(rows, (row) => row + 1) },
      ...keys.map((column) => ({ name: column.name, values: Array.from(rows, (row) => column.textAt(row)) })),
    ],
    warnings: table.warnings,
  };
}
