import { corruption } from '../../ingest/archive/bad-zip.ts';

export { quoted } from '../../ingest/archive/bad-zip.ts';

/** Why a file or a link is refused. Its message is all that the user needs to see. */
export class BadFile extends Error {}

export const corrupt = (part: string, problem: string): BadFile => new BadFile(corruption(part, problem));
