/** Why a file or a link is refused. Its message is all that the user needs to see. */
export class BadFile extends Error {}

/** A name from a file, short and without control characters, to put into a message. */
export const quoted = (name: string): string => name.replace(/\p{Cc}/gu, ' ').slice(0, 120);

export const corrupt = (part: string, problem: string): BadFile =>
  new BadFile(`The file is corrupt: ${quoted(part)} ${problem}.`);
