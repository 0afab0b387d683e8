// A browser that a test can kill and start again on the same profile, and whose tabs are hidden and slowed as a person's are.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base, chromium } from '@playwright/test';
import { launchOptions } from '../src/cli/browser.ts';
import { Studio } from './studio-page.ts';

async function launch(profile: string) {
  const { executablePath, args } = launchOptions();
  const own = ['--headless', '--no-sandbox', '--no-first-run', '--window-size=1400,900', '--remote-debugging-port=0'];
  const child = spawn(executablePath!, [...args, ...own, `--user-data-dir=${profile}`, 'about:blank'], {
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(child, 'close');
  let printed = '';
  const address = await new Promise<string>((resolve, reject) => {
    child.stderr.on('data', (text) => {
      const found = /listening on (ws:\S+)\s/.exec((printed += text));
      if (found) resolve(found[1]);
    });
    void exited.then(() => reject(new Error(`The browser did not start: ${printed}`)));
  });
  const browser = await chromium.connectOverCDP(address);
  let alive = true;
  async function kill() {
    if (alive) process.kill(-child.pid!, 'SIGKILL');
    alive = false;
    await exited;
  }
  return { browser, kill, host: new URL(address).host };
}

export class Machine {
  running?: Awaited<ReturnType<typeof launch>>;

  constructor(
    readonly profile: string,
    readonly url: string,
  ) {}

  /** Starts the browser and opens the studio, with `source` in the editor if it is given. */
  async boot(source?: string) {
    this.running = await launch(this.profile);
    const [page] = this.running.browser.contexts()[0].pages();
    if (source) {
      const draft = JSON.stringify({ source, overrides: {} });
      await page.addInitScript((text) => localStorage.setItem('lockstep.draft.fashion-cnn', text), draft);
    }
    await page.goto(this.url);
    return new Studio(page);
  }

  /** Opens a tab in front of the studio's. Playwright lets go first, for it keeps each of its pages visible. */
  async switchTab() {
    await this.running!.browser.close();
    await fetch(`http://${this.running!.host}/json/new`, { method: 'PUT' });
  }

  async titles() {
    const tabs = await (await fetch(`http://${this.running!.host}/json/list`)).json();
    return tabs.map(({ title }) => title);
  }

  /** SIGKILL to every process of the browser, so that none can finish what it does. */
  kill = () => this.running?.kill();
}

export const test = base.extend<{ machine: Machine }>({
  machine: async ({ baseURL }, run) => {
    const machine = new Machine(mkdtempSync(join(tmpdir(), 'lockstep-profile-')), baseURL!);
    await run(machine);
    await machine.kill();
    rmSync(machine.profile, { recursive: true, maxRetries: 5 });
  },
});
