import { Play, Square } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import jaxLicence from '../../../node_modules/@jax-js/jax/LICENSE?raw';
import { CASES, nameOf } from '../../benchmark/cases.ts';
import type { Machine } from '../../benchmark/machine.ts';
import '../toolbar/toolbar.css';
import './benchmark.css';
import { Choices } from './Choices.tsx';
import { CopyButton } from './CopyButton.tsx';
import { runsInPage } from './measure.ts';
import { factsOf, markdownReport, methodOf, tablesOf } from './report.ts';
import { ResultTable } from './ResultTable.tsx';
import { start, stop, useBenchmark } from './state.ts';

const CHOICES = {
  Models: { cnn: 'CNN', mlp: 'MLP', resnet: 'ResNet', transformer: 'Transformer', matmul: 'Bare matmul' },
  Devices: { webgpu: 'WebGPU', cpu: 'CPU' },
  Peer: { 'jax-js': 'jax-js' },
};

const STATUS_WORDS = { running: 'Measuring', finished: 'Finished', stopped: 'Stopped' };

function Progress(): ReactNode {
  const { status, turns, done, rounds } = useBenchmark();
  if (!status) return null;
  const now = status === 'running' && turns[done];
  const facts = [now && nameOf(now.job), now && `round ${now.round}/${rounds}`, `${done}/${turns.length} done`];
  return (
    <section className="progress" data-status={status} aria-label="Progress">
      <div className="progress-words">
        <strong role="status">{STATUS_WORDS[status]}</strong>
        <span>{facts.filter(Boolean).join(' · ')}</span>
      </div>
      <div
        className="progress-bar"
        role="progressbar"
        aria-label="Measurements"
        aria-valuenow={done}
        aria-valuemax={turns.length}
      >
        <div style={{ width: `${(100 * done) / turns.length}%` }} />
      </div>
    </section>
  );
}

export function BenchmarkPage({ machine }: { machine: Machine }): ReactNode {
  const missing = machine.adapter ? [] : ['webgpu'];
  const [leftOut, setLeftOut] = useState(missing);
  const [rounds, setRounds] = useState(3);
  const benchmark = useBenchmark();
  const running = benchmark.status === 'running';
  const cases = CASES.filter(runsInPage).filter(({ model, device, library }) =>
    [model, device, library].every((word) => !leftOut.includes(word)),
  );
  const mayRun = !running && cases.length > 0;
  const tables = tablesOf(benchmark.results);
  const method = methodOf(benchmark.rounds, benchmark.status === 'finished');
  return (
    <>
      <header className="toolbar">
        <h1>
          <img src={`${import.meta.env.BASE_URL}icon.svg`} alt="" width={24} height={24} />
          Lockstep's benchmark
        </h1>
        <a className="link benchmark-link" href="./">
          The studio
        </a>
      </header>
      <main className="benchmark">
        <section className="sheet">
          <h2>How fast does this machine train?</h2>
          <p>
            Each case is compiled, and then timed for two seconds. Everything together takes some minutes, so keep this
            tab in front, and pause other work. Nothing is stored or sent.
          </p>
          <dl>
            {factsOf(machine).map(([name, value]) => (
              <div key={name}>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </div>
            ))}
          </dl>
          <fieldset disabled={running}>
            {Object.entries(CHOICES).map(([legend, labels]) => (
              <Choices key={legend} {...{ legend, labels, leftOut, missing }} onChange={setLeftOut} />
            ))}
            <label className="choices">
              <span>Rounds</span>
              <select value={rounds} onChange={({ target }) => setRounds(Number(target.value))}>
                {[1, 3, 5].map((count) => (
                  <option key={count}>{count}</option>
                ))}
              </select>
            </label>
          </fieldset>
          <div className="commands">
            <button className="button primary" aria-disabled={!mayRun} onClick={() => mayRun && start(cases, rounds)}>
              <Play size={14} />
              Run
            </button>
            <button className="button" aria-disabled={!running} onClick={() => running && stop()}>
              <Square size={14} />
              Stop
            </button>
            <CopyButton text={tables.length > 0 ? markdownReport(machine, method, tables) : undefined} />
            <Progress />
          </div>
        </section>
        {tables.map((table) => (
          <ResultTable key={table.title} {...table} />
        ))}
        {tables.length > 0 && <p>{method}</p>}
        <details>
          <summary>The licence of jax-js, which loads only when one of its cases runs</summary>
          <pre>{jaxLicence}</pre>
        </details>
      </main>
    </>
  );
}
