// Finds a Chromium and says how to start it, for the command line, the tests and the benchmark alike.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { chromium, errors, type Browser, type LaunchOptions } from 'playwright-core';
import { CommandError, EXIT } from './exit.ts';

const COMMANDS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'microsoft-edge'];

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function placesOnPath(command: string, env: NodeJS.ProcessEnv): string[] {
  const file = process.platform === 'win32' ? command.replace(/(\.exe)?$/i, '.exe') : command;
  const folders = env.PATH?.split(delimiter).filter(Boolean) ?? [];
  return folders.map((folder) => resolve(folder, file));
}

function usualPlaces(env: NodeJS.ProcessEnv): string[] {
  switch (process.platform) {
    case 'darwin':
      return ['Google Chrome', 'Chromium', 'Microsoft Edge'].flatMap((name) =>
        ['/', homedir()].map((root) => join(root, 'Applications', `${name}.app`, 'Contents/MacOS', name)),
      );
    case 'win32':
      return [
        'Google/Chrome/Application/chrome.exe',
        'Chromium/Application/chrome.exe',
        'Microsoft/Edge/Application/msedge.exe',
      ].flatMap((file) =>
        [env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA].flatMap((root) =>
          root ? join(root, file) : [],
        ),
      );
    default:
      return ['/opt/google/chrome/chrome', '/snap/bin/chromium', '/opt/microsoft/msedge/msedge'];
  }
}

/** `name` is a command or a path. */
export const findProgram = (name: string, env = process.env): string | undefined =>
  [...(basename(name) === name ? placesOnPath(name, env) : []), resolve(name)].find(isProgram);

/** The browser that `LOCKSTEP_BROWSER` names, else the first on PATH, in a usual place, or installed by Playwright. */
export function findBrowser(env: NodeJS.ProcessEnv = process.env): string | undefined {
  const named = env.LOCKSTEP_BROWSER;
  if (!named) {
    const onPath = COMMANDS.flatMap((command) => placesOnPath(command, env));
    return [...onPath, ...usualPlaces(env), chromium.executablePath()].find(isProgram);
  }
  const found = findProgram(named, env);
  if (found) return found;
  throw new CommandError(
    `LOCKSTEP_BROWSER is ${JSON.stringify(named)}, which is not a program. Give the path of Chromium, Chrome or Edge.`,
    EXIT.badInput,
  );
}

export function requireBrowser(): string {
  const found = findBrowser();
  if (found) return found;
  throw new CommandError(
    'Found no browser to train in. Install Chromium, Chrome or Edge, or run `npx playwright-core install chromium`. ' +
      'If you have one, set LOCKSTEP_BROWSER to its path.',
    EXIT.failed,
  );
}

/** With these, WebGPU has an adapter on every machine: the software one, if no other. */
export function launchOptions(): LaunchOptions & { args: string[] } {
  return {
    executablePath: requireBrowser(),
    args: ['--enable-unsafe-webgpu', '--disable-quic', '--disable-background-networking'],
  };
}

/** Headless Chromium leaves the GPU alone unless it is told otherwise, and on Linux reaches it through Vulkan. */
function hardwareFlags(): string[] {
  if (process.platform !== 'linux') return ['--enable-gpu'];
  if (!['/dev/dri', '/dev/nvidiactl', '/dev/dxg'].some(existsSync)) return [];
  return ['--enable-gpu', '--use-angle=vulkan', '--enable-features=Vulkan', '--disable-vulkan-surface'];
}

/** Starts a browser whose WebGPU has the hardware adapter where there is one, and the software one elsewhere. */
export async function launchBrowser(overrides: LaunchOptions): Promise<Browser> {
  const { executablePath, args } = launchOptions();
  try {
    const browser = await chromium.launch({ executablePath, args: [...args, ...hardwareFlags()], ...overrides });
    // If the driver fails, Chromium starts its GPU process again in software, and an adapter from before is lost.
    // This question is answered only once that is over.
    const session = await browser.newBrowserCDPSession();
    await session.send('SystemInfo.getInfo').catch(() => {});
    return browser;
  } catch (error) {
    const lastWords = new Set(stripVTControlCharacters(String(error)).match(/(?<=\[pid=\d+\]\[err\] ).*/g));
    const message = [
      `The browser ${executablePath} did not start${error instanceof errors.TimeoutError ? ' in time' : ''}.`,
      ...[...lastWords].slice(-3).map((line) => `  ${line}`),
      'Set LOCKSTEP_BROWSER to the path of a Chromium, Chrome or Edge that works.',
    ];
    throw new CommandError(message.join('\n'), EXIT.failed);
  }
}
