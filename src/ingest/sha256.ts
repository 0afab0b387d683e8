/** What tells one data set from another. */
export interface DataIdentity {
  /** In the training split. */
  examples: number;
  sha256: string;
}

/** In lower-case hex. */
export async function sha256(view: ArrayBufferView): Promise<string> {
  const bytes = new Uint8Array(view.buffer as ArrayBuffer, view.byteOffset, view.byteLength);
  // A page that is served over plain HTTP, other than on loopback, has no crypto.subtle.
  const digest = crypto.subtle
    ? new Uint8Array(await crypto.subtle.digest('SHA-256', bytes))
    : (await import('@noble/hashes/sha2.js')).sha256(bytes);
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
