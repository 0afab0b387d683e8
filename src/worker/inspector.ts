// Answers the page's questions about a model. It sets the hooks up once, and trains nothing.
import { openDevice } from '../devices/open.ts';
import { Control } from '../loop/control.ts';
import { evaluate, examplesAt, holdExamples, judgeBatch, locateExample } from '../loop/inspect/evaluation.ts';
import { formOf, inputOf, sampleOf } from '../loop/inspect/inputs.ts';
import { summariseModel } from '../loop/inspect/summary.ts';
import { Trials } from '../loop/inspect/trial.ts';
import { restoreResult } from '../loop/resume.ts';
import { Run } from '../loop/run.ts';
import { once } from '../loop/tracing/feeds.ts';
import { setUpWith } from './attachments.ts';
import { lineFor, locate } from './hook-file.ts';
import { load } from './load.ts';
import type { Inspector, Subject } from './protocol.ts';

const ignore = (): void => {};

export function inspectorOf(subject: Subject): Inspector {
  const run = once(async () => {
    const control = new Control();
    const [hooks, settings] = await load(subject, control);
    const setup = await setUpWith(subject, hooks, settings, control, ignore);
    // The devices agree, and the run's own may be a slow one.
    return new Run(setup, (await openDevice('auto')).device, control, { emit: ignore, flush: ignore });
  });
  const held = once(async () => holdExamples(await run()));
  const trials = once(async () => {
    const judged = await judgeBatch(await run(), await held(), 0);
    return new Trials(await run(), (await held()).batches[0], judged?.confidence !== undefined);
  });

  /** An error gets its hook and its line. */
  const withRun =
    <Question extends unknown[], Answer>(answer: (run: Run, ...question: Question) => Promise<Answer>) =>
    async (...question: Question): Promise<Answer> => {
      try {
        return await answer(await run(), ...question);
      } catch (error) {
        throw new Error(locate(error, subject.source).message, { cause: error });
      }
    };

  return {
    summarise: withRun((run) => summariseModel(run, (origin) => lineFor(origin, subject.source))),
    takeWeights: withRun(async (run, checkpoint) => {
      await restoreResult(run, checkpoint);
      // The hooks may read `state`, which has just changed.
      run.invalidate();
    }),
    evaluate: withRun(async (run) => evaluate(run, await held())),
    examples: withRun(async (run, places) => examplesAt(run, await held(), places)),
    inputForm: withRun(async ({ setup }) => {
      const input = inputOf((await held()).batches[0]);
      return input && formOf(setup, input);
    }),
    sample: withRun(async ({ setup }, place) => {
      const { index, row } = locateExample(await held(), place);
      return sampleOf(setup, (await held()).batches[index], row);
    }),
    attempt: withRun(async (_, input) => (await trials()).attempt(input)),
  };
}
