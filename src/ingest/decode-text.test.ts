import { expect, test } from 'vitest';
import { decodeText } from './decode-text.ts';

const decode = (bytes, encoding?) => decodeText('a.txt', Buffer.from(bytes, 'latin1'), encoding);
const TEXT = 'naïve, €5\r\n';

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(TEXT, 'utf16le').swap16()],
])('%s is read without a warning', (_, bytes) => {
  expect(decode(bytes)).toMatchObject({ text: TEXT, warnings: [] });
});

test('Windows-1252 is read with a warning that shows a word of it', () => {
  expect(decode('na\xefve, \x805\r\n')).toMatchObject({
    text: TEXT,
    warnings: [expect.stringContaining('"naïve" on line 1')],
  });
});

test('another script in a code page is asked about', () => {
  const cyrillic = 'x\n\xcc\xee\xf1\xea\xe2\xe0';
  expect(() => decode(cyrillic)).toThrow(/line 2 does not show/);
  expect(decode(cyrillic, 'windows-1251').text).toBe('x\nМосква');
});

test('damaged UTF-8, cut UTF-16 and binary files are refused', () => {
  expect(() => decode('\xc3\xa9\xc3\xa9\n\xff')).toThrow(/Line 2 is not valid UTF-8/);
  expect(() => decode('\xff\xfea\0b')).toThrow(/cut off/);
  expect(() => decode('abc\n\0\0')).toThrow(/line 2 has a zero byte/);
});
