// Medians, and tables as Markdown.

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export const figure = (value: number): string => (Math.abs(value) >= 99.95 ? value.toFixed(0) : value.toPrecision(3));

export const range = (values: number[]): string => `${figure(Math.min(...values))} to ${figure(Math.max(...values))}`;

export interface Table {
  title: string;
  headings: string[];
  /** A row may end early. */
  rows: string[][];
  note?: string;
}

export function markdownOf({ title, headings, rows, note }: Table): string {
  const widths = headings.map((heading, column) =>
    Math.max(heading.length, ...rows.map((cells) => cells[column]?.length ?? 0)),
  );
  const lines = [headings, widths.map((width) => '-'.repeat(width)), ...rows].map(
    (cells) => `| ${widths.map((width, column) => (cells[column] ?? '').padEnd(width)).join(' | ')} |`,
  );
  return [`### ${title}`, lines.join('\n'), note].filter(Boolean).join('\n\n');
}
