// How a command ends.

export const EXIT = { success: 0, failed: 1, badInput: 2 } as const;

/** An expected fault: its message is all that the user needs to see. */
export class CommandError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number) {
    super(message);
    this.exitCode = exitCode;
  }
}

const READ_PROBLEMS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  EACCES: 'You have no permission to read it.',
};

/** Why a file could not be read, as a sentence. */
export const readProblem = ({ code = '', message }: NodeJS.ErrnoException): string => READ_PROBLEMS[code] ?? message;

const WRITE_PROBLEMS: Record<string, string> = {
  ENOENT: 'Its folder does not exist.',
  ENOTDIR: 'Part of that path is a file, not a folder.',
  EEXIST: 'This is a file, not a folder.',
  EACCES: 'You have no permission to write there.',
  EROFS: 'That disk is read-only.',
  ENOSPC: 'The disk is full.',
};

/** Why a file could not be written, as a sentence. */
export const writeProblem = ({ code = '', message }: NodeJS.ErrnoException): string => WRITE_PROBLEMS[code] ?? message;

/** Prints an error, and gives the exit code for it. */
export function reportError(error: unknown): number {
  const expected = error instanceof CommandError;
  console.error('error:', expected ? error.message : error);
  return expected ? error.exitCode : EXIT.failed;
}
