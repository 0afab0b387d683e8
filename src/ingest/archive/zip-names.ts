// A zip marks a name as UTF-8, or else does not say which code page it is in.
import CRC32 from 'crc-32';

/** The upper half of code page 437, the zip format's default, which `TextDecoder` lacks. */
const DOS =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0';

const UTF8 = new TextDecoder('utf-8', { fatal: true });

function asUtf8(bytes: Uint8Array): string | undefined {
  try {
    return UTF8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** Info-ZIP's field holds a version, the checksum of the name that it stands for, and that name in UTF-8. */
function unicodeName(name: Uint8Array, field: Uint8Array | undefined): string | undefined {
  if (!field || field.length <= 5) return undefined;
  const crc = new DataView(field.buffer, field.byteOffset).getInt32(1, true);
  return crc === CRC32.buf(name) ? asUtf8(field.subarray(5)) : undefined;
}

/** Many programs write UTF-8 without marking it, so whatever is valid UTF-8 is taken as that. */
export function decodeName(
  bytes: Uint8Array,
  unicodeField: Uint8Array | undefined,
  encoding: string | undefined,
): { name: string; guessed: boolean } {
  const known =
    unicodeName(bytes, unicodeField) ?? asUtf8(bytes) ?? (encoding && new TextDecoder(encoding).decode(bytes));
  const name = known ?? Array.from(bytes, (byte) => DOS[byte - 128] ?? String.fromCharCode(byte)).join('');
  return { name: name.replaceAll('\\', '/'), guessed: known === undefined };
}
