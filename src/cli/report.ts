// Shows a run as it goes: its results on standard output, and all else on standard error.
import type { RunEvent } from '../worker/protocol.ts';
import { jsonLine } from './json-lines.ts';
import { examinationText } from './numerics.ts';
import { Progress } from './progress.ts';
import { Repeats } from './repeats.ts';
import type { Stream, Terminal } from './terminal.ts';
import { editText, startText, summaryText, validationText } from './wording.ts';

export function runReporter(output: Stream, terminal: Terminal, json: boolean): (events: RunEvent[]) => void {
  const progress = new Progress();
  const repeats = new Repeats();
  let lastLoss: number | undefined;

  function printMessage(event: RunEvent): void {
    if (event.type === 'started') terminal.print(startText(event));
    if (event.type === 'edited') terminal.print(editText(event));
    if (event.type !== 'console') return;
    const line = event.level === 'info' ? event.text : `${event.level}: ${event.text}`;
    if (event.transient) terminal.printTransient(line);
    else terminal.print(line);
  }

  function readableResult(event: RunEvent): string {
    if (event.type === 'step') lastLoss = event.loss;
    if (event.type === 'validation') return `${validationText(event)}\n`;
    if (event.type === 'examination') return `${examinationText(event.examination)}\n`;
    return event.type === 'done' ? `${summaryText(event, lastLoss)}\n` : '';
  }

  return (events) => {
    for (const event of events) {
      progress.take(event, performance.now());
      printMessage(event);
      if (repeats.has(event)) continue;
      const result = json ? jsonLine(event) : readableResult(event);
      if (result === '') continue;
      // Both streams may share one screen.
      terminal.eraseFoot();
      output.write(result);
    }
    terminal.drawFoot(progress.line(performance.now()));
  };
}
