// Finds a Python that has PyTorch, for the benchmark and for the tests of the export.
import { spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';

const LOOK = "import importlib.util, sys; sys.exit(importlib.util.find_spec('torch') is None)";

/** The one that `LOCKSTEP_PYTHON` names, else the first on PATH. */
export function findPython(): string | undefined {
  const { LOCKSTEP_PYTHON: named, PATH = '' } = process.env;
  const folders = PATH.split(delimiter).filter(Boolean);
  const onPath = folders.flatMap((folder) => ['python3', 'python'].map((name) => join(folder, name)));
  const found = (named ? [named] : onPath).find((python) => spawnSync(python, ['-c', LOOK]).status === 0);
  if (found || !named) return found;
  throw new Error(`LOCKSTEP_PYTHON is ${JSON.stringify(named)}, which is not a Python that imports torch.`);
}
