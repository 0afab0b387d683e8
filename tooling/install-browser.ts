// Sees to it that the tests have their browsers: those that are there, else Debian's, else Playwright's Chromium.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { findBrowser, requireBrowser } from '../src/cli/browser.ts';
import { reportError } from '../src/cli/exit.ts';
import { findFirefox } from './firefox.ts';

const succeeds = (command: string): boolean => spawnSync(command, { shell: true, stdio: 'inherit' }).status === 0;

function installDebians(browser: string): void {
  // Ubuntu has apt-get too, but its `chromium` is only a pointer to a snap.
  if (!existsSync('/etc/os-release') || !/^ID="?debian"?$/m.test(readFileSync('/etc/os-release', 'utf8'))) return;
  const asRoot = process.getuid?.() === 0 ? '' : 'sudo --non-interactive';
  const aptGet = `${asRoot} env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120`;
  console.error(`Installing Debian's ${browser}.`);
  // One unreachable source fails the update, and the installation may still succeed.
  succeeds(`${aptGet} update`);
  succeeds(`${aptGet} install --yes --no-install-recommends ${browser} fonts-liberation`);
}

function installPlaywrights(): void {
  console.error("Found no browser. Installing Playwright's Chromium.");
  succeeds('playwright-core install --no-shell chromium');
}

try {
  if (!findBrowser()) installDebians('chromium');
  if (!findFirefox()) installDebians('firefox-esr');
  if (!findBrowser()) installPlaywrights();
  console.error(`Testing in ${requireBrowser()}`);
} catch (error) {
  process.exitCode = reportError(error);
}
