// Makes a hook file of a page's examples. Each line that ends in `// gives …` is checked when the file is loaded.
const CHECK = `function gives(got, expected, line) {
  const plain = got?.arraySync?.() ?? got;
  const close = (a, b) => Array.isArray(b) ? a?.length === b.length && b.every((each, at) => close(a[at], each)) : typeof b === 'number' ? Math.abs(a - b) < 1e-4 : a === b;
  if (!close(plain, expected)) throw new Error(line + ' but gives ' + JSON.stringify(plain));
}`;

export const PAGES = ['docs/kernels.md', 'docs/tiled-matmul.md'];

export function examplesIn(page) {
  const source = [...page.matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code).join('\n');
  const checked = source.replace(
    /^(\S.*); \/\/ gives (.*)$/gm,
    (line, got, expected) => `gives(${got}, ${expected}, ${JSON.stringify(line)});`,
  );
  if (checked.match(/^gives\(/gm).length !== source.match(/\/\/ gives/g).length)
    throw new Error('An example that gives a value must be one line.');
  return { source, checked: `${checked}\n${CHECK}\n` };
}
