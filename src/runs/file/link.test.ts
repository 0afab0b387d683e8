import { randomBytes } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decodeLink, encodeLink } from './link.ts';

/** Made with Python's zlib. Every release must open it. */
const VERSION_1 =
  '#hooks=1.eJwdjcEKgCAQRH9l2XOUlzrUr3iR3K1ANFaNQPz3tMs8GHgzBflyhCugp4QDYAxZ9r-YJjhEZ6V46WmZRHt67yAJLLHJLkGpm_ZdCw-JXJZiMws6aVDj3PfOzPw_sHGRav0AGkMkqw';
const DRAFT = { file: 'net', source: '// größer\nexport default {};\n', overrides: { lr: 0.5, shuffle: false } };
const linkOf = (value) => `#hooks=1.${deflateSync(JSON.stringify(value)).toString('base64url')}`;

test('a link of version 1 opens, also wrapped or with punctuation behind it', async () => {
  for (const link of [VERSION_1, `${VERSION_1}).`, `${VERSION_1.slice(0, 40)}%0A%20${VERSION_1.slice(40)}`])
    expect(await decodeLink(link)).toEqual(DRAFT);
});

test('a link gives back its code and settings, under a safe name', async () => {
  const link = await encodeLink({ ...DRAFT, file: '../a b' });
  expect(link).toMatch(/^#hooks=1\.[\w-]+$/);
  expect(await decodeLink(link)).toEqual({ ...DRAFT, file: 'a-b' });
});

test('a link that is cut short anywhere is refused', async () => {
  for (let end = 7; end < VERSION_1.length; end++)
    await expect(decodeLink(VERSION_1.slice(0, end))).rejects.toThrow('cut short or corrupt');
});

test.each([
  [VERSION_1.replace('=1.', '=2.'), 'newer version'],
  [`${VERSION_1.slice(0, -3)}AAA`, 'corrupt'],
  [linkOf({ source: '', overrides: { epochs: -1 } }), 'epochs must be'],
  [linkOf({ source: ' '.repeat(2 ** 24) }), '1 MiB of code at most'],
])('a bad link is refused with the cause: %#', (link, cause) => expect(decodeLink(link)).rejects.toThrow(cause));

test('code that would not open from a link makes none', async () => {
  for (const source of [randomBytes(60_000).toString('base64'), ' '.repeat(2 ** 20)])
    await expect(encodeLink({ ...DRAFT, source })).rejects.toThrow('Share a run file');
});
