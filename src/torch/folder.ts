// What an export has made so far.
import type { ExportedFile } from '../loop/events.ts';

export class Folder {
  readonly files: ExportedFile[] = [];
  readonly warnings: string[] = [];

  /** Gives the name back. */
  add(name: string, content: string | ExportedFile['bytes']): string {
    if (!this.files.some((file) => file.name === name))
      this.files.push({ name, bytes: typeof content === 'string' ? new TextEncoder().encode(content) : content });
    return name;
  }

  warn(text: string): void {
    this.warnings.push(text);
  }
}
