// What reading the user's files costs: a table in Node beside Papa Parse, and a table and images in the studio's page.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { zipSync } from 'fflate';
import { randomStream } from '../src/graph/hash.ts';
import { residentBytes } from './memory.ts';
import { inStudio } from './studio.ts';
import { figure, median } from '../src/benchmark/figures.ts';

const [ROWS, IMAGES] = [1_000_000, 10_000];

interface Cost {
  ms: number;
  /** The peak, above what the process held before. */
  bytes: number;
  /** The longest that the page could not answer. */
  stallMs?: number;
}

/** Twelve columns of decimals, four of whole numbers, three of categories, and a label. */
function table(rows: number): string {
  const random = randomStream(1);
  const word = (): string => ['north', 'south', 'east', 'west', 'centre'][Math.floor(5 * random())];
  const cell = (at: number): string =>
    at < 12 ? (100 * random()).toFixed(4) : at < 16 ? String(Math.floor(900 * random())) : word();
  const line = (make: (at: number) => string): string => Array.from({ length: 20 }, (_, at) => make(at)).join();
  return [line((at) => `column ${at + 1}`), ...Array.from({ length: rows }, () => line(cell))].join('\n');
}

/** JPEGs of 96 × 64 in ten folders, which the browser draws. */
async function imageZip(count: number): Promise<Uint8Array> {
  const pictures = await inStudio((page) =>
    page.evaluate(async () => {
      const canvas = new OffscreenCanvas(96, 64);
      const context = canvas.getContext('2d')!;
      const all: number[][] = [];
      for (let at = 0; at < 100; at++) {
        context.fillStyle = `hsl(${37 * at} 60% 50%)`;
        context.fillRect((13 * at) % 80, (7 * at) % 50, 30, 20);
        all.push([...new Uint8Array(await (await canvas.convertToBlob({ type: 'image/jpeg' })).arrayBuffer())]);
      }
      return all;
    }),
  );
  const files = Array.from({ length: count }, (_, at) => [
    `class ${at % 10}/${at}.jpg`,
    Uint8Array.from(pictures[at % 100]),
  ]);
  return zipSync(Object.fromEntries(files), { level: 0 });
}

function inNode(reader: string, path: string): Cost {
  const child = fileURLToPath(new URL('data-child.ts', import.meta.url));
  const flags = ['--import', 'tsx', '--max-old-space-size=8192'];
  return JSON.parse(execFileSync(process.execPath, [...flags, child, reader, path], { encoding: 'utf8' }));
}

/** From the drop until the Data tab shows how the file was read. */
function inPage(path: string): Promise<Cost> {
  return inStudio(async (page) => {
    await page.locator('.view-lines').waitFor();
    await page.waitForTimeout(4000);
    const stalls = await page.evaluateHandle(() => {
      const all = [0];
      new PerformanceObserver((list) => all.push(...list.getEntries().map(({ duration }) => duration))).observe({
        type: 'longtask',
      });
      return all;
    });
    const resident = await residentBytes(page);
    const sizes = [resident()];
    const sampling = setInterval(() => sizes.push(resident()), 50);
    const session = await page.context().newCDPSession(page);
    const start = performance.now();
    for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
      await session.send('Input.dispatchDragEvent', {
        type,
        x: 600,
        y: 300,
        data: { items: [], files: [path], dragOperationsMask: 1 },
      });
    await page
      .getByRole('region', { name: 'Facts', exact: true })
      .getByText('to train on')
      .waitFor()
      .finally(() => clearInterval(sampling));
    return {
      ms: performance.now() - start,
      bytes: Math.max(...sizes) - sizes[0],
      stallMs: Math.max(...(await stalls.jsonValue())),
    };
  });
}

export async function dataReport(rounds: number): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'lockstep-bench-'));
  const file = (name: string, content: string | Uint8Array): string => (
    writeFileSync(join(folder, name), content),
    join(folder, name)
  );
  try {
    const [few, many] = [file('few.csv', table(ROWS / 10)), file('many.csv', table(ROWS))];
    const [some, all] = [file('some.zip', await imageZip(IMAGES / 10)), file('all.zip', await imageZip(IMAGES))];
    const jobs: [name: string, measure: () => Cost | Promise<Cost>, against?: number][] = [
      ['Papa Parse alone, 1,000,000 rows', () => inNode('papa', many)],
      ['100,000 rows', () => inNode('lockstep', few)],
      ['1,000,000 rows', () => inNode('lockstep', many), 1],
      ['1,000,000 rows, in the page', () => inPage(many)],
      ['1,000 images, in the page', () => inPage(some)],
      ['10,000 images, in the page', () => inPage(all), 4],
    ];
    const costs = jobs.map((): Cost[] => []);
    for (let round = 0; round < rounds; round++) {
      for (const at of round % 2 ? [...jobs.keys()].reverse() : jobs.keys()) costs[at].push(await jobs[at][1]());
    }
    const of = (at: number, what: keyof Cost): number => median(costs[at].map((cost) => cost[what] ?? NaN));
    const lines = jobs.map(([name, , against], at) => {
      const times = (what: keyof Cost): string =>
        against === undefined ? '' : ` (${figure(of(at, what) / of(against, what))} times a tenth's)`;
      const stall = Number.isNaN(of(at, 'stallMs')) ? '' : `, longest stall ${of(at, 'stallMs')} ms`;
      return `${name}: ${figure(of(at, 'ms'))} ms${times('ms')}, ${figure(of(at, 'bytes') / 2 ** 20)} MiB${times('bytes')}${stall}`;
    });
    return [
      ...lines,
      `A million rows of 20 columns take ${figure(of(2, 'ms') / of(0, 'ms'))} times Papa Parse's bare parse.`,
    ].join('\n');
  } finally {
    rmSync(folder, { recursive: true });
  }
}
