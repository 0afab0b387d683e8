// How requests and events cross between the command line and the page: as JSON that keeps every number, with the
// bytes of typed arrays beside it. Playwright's own encoding costs a tenth of a millisecond a step, which a small model
// feels, and spells bytes out as text.

/** Begins a string that stands for a number or an array. Real text that begins with it gets a second one. */
const MARK = '\0';

const ARRAYS = { Float32Array, Int32Array, Uint8Array, Uint8ClampedArray };
type Kind = keyof typeof ARRAYS;
const KINDS = Object.keys(ARRAYS) as Kind[];

export function encode(whole: unknown): { text: string; arrays: Uint8Array<ArrayBuffer>[] } {
  const arrays: Uint8Array<ArrayBuffer>[] = [];
  let end = 0;
  const text = JSON.stringify(whole, function (this: Record<string, unknown>, key, value: unknown) {
    if (typeof value === 'string') return value.startsWith(MARK) ? MARK + value : value;
    if (typeof value === 'number') return Object.is(value, -0) ? `${MARK}-0` : isFinite(value) ? value : MARK + value;
    const array = this[key];
    if (!ArrayBuffer.isView(array)) return value;
    arrays.push(new Uint8Array(array.buffer as ArrayBuffer, array.byteOffset, array.byteLength));
    return MARK + [KINDS.find((kind) => array instanceof ARRAYS[kind]), end, (end += array.byteLength)].join(' ');
  });
  return { text, arrays };
}

/** `bytes` are those of all the arrays, one after another. */
export function decode<Value>(text: string, bytes: Uint8Array = new Uint8Array(0)): Value {
  return JSON.parse(text, (_key, value: unknown) => {
    if (typeof value !== 'string' || !value.startsWith(MARK)) return value;
    const rest = value.slice(1);
    if (rest.startsWith(MARK)) return rest;
    const [kind, start, end] = rest.split(' ');
    if (end === undefined) return Number(rest);
    return new ARRAYS[kind as Kind](new Uint8Array(bytes.subarray(Number(start), Number(end))).buffer);
  }) as Value;
}
