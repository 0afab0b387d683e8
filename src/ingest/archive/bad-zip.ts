/** Why a zip is refused. Whoever opened it adds its name. */
export class BadZip extends Error {}

/** A name from a file, short and without control characters, to put into a message. */
export const quoted = (name: string): string => name.replace(/\p{Cc}/gu, ' ').slice(0, 120);

export const corruption = (part: string, problem: string): string => `The file is corrupt: ${quoted(part)} ${problem}.`;
