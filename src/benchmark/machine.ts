// What a page can tell of the machine that it runs on.

export interface Machine {
  /** Absent where the browser has no WebGPU. */
  adapter?: string;
  threads: number;
}

export async function askMachine(): Promise<Machine> {
  const info = (await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' }))?.info;
  const words = info && [info.vendor, info.architecture, info.description, info.isFallbackAdapter && '(software)'];
  return {
    adapter: words && (words.filter(Boolean).join(' ') || 'unnamed'),
    threads: crossOriginIsolated ? navigator.hardwareConcurrency : 1,
  };
}
