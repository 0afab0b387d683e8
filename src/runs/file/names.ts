// Users' text as the name of a file, on any system.

/** With an ending or two, this stays within the 255 bytes that file systems allow. */
const MOST_CHARACTERS = 50;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|(com|lpt)[\d¹²³])$/i;

/** Letters, digits, `_` and single `-` between them. */
export function safeStem(text: string, otherwise = 'run'): string {
  const words = text.normalize('NFC').match(/[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*/gu) ?? [otherwise];
  const stem = [...words.join('-')].slice(0, MOST_CHARACTERS).join('').replace(/-$/, '');
  return WINDOWS_DEVICE.test(stem) ? `${stem}_` : stem;
}
