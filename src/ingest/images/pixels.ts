// Pixels from one number of channels to another.

export function isGrey(rgba: ArrayLike<number>): boolean {
  for (let at = 0; at < rgba.length; at += 4) if (rgba[at] !== rgba[at + 1] || rgba[at] !== rgba[at + 2]) return false;
  return true;
}

/** `from` has 1, 3 or 4 channels, of which a fourth is passed over, and `to` has 1 or 3. */
export function copyPixels(from: ArrayLike<number>, fromChannels: number, to: Uint8Array, toChannels: number): void {
  const next = fromChannels === 1 ? 0 : 1;
  for (let at = 0, place = 0; at < from.length; at += fromChannels) {
    const [red, green, blue] = [from[at], from[at + next], from[at + 2 * next]];
    // The luma of ITU-R BT.601.
    to[place++] = toChannels === 1 ? Math.round(0.299 * red + 0.587 * green + 0.114 * blue) : red;
    if (toChannels === 1) continue;
    to[place++] = green;
    to[place++] = blue;
  }
}
