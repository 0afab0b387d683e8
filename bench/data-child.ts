// Reads one CSV in a process of its own, so that its peak memory is that of the reading.
import { readFileSync, statSync } from 'node:fs';
import Papa from 'papaparse';
import { packData } from '../src/ingest/packed.ts';
import { readData } from '../src/ingest/read.ts';
import '../src/ingest/table/read-table.ts';

const [reader, path] = process.argv.slice(2);
const [before, start] = [process.memoryUsage.rss(), performance.now()];
if (reader === 'papa') Papa.parse(readFileSync(path, 'utf8'));
else {
  const file = { path: 'table.csv', size: statSync(path).size, read: async () => readFileSync(path) };
  await packData(await readData([file], { options: {}, progress() {} }));
}
console.log(JSON.stringify({ ms: performance.now() - start, bytes: 1024 * process.resourceUsage().maxRSS - before }));
