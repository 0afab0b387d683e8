// Run asks first, wherever it would not train on the data that the user may think it does.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import type { RunRecord } from '../../runs/format.ts';
import { recipesFor } from '../data/recipes.ts';
import { useListing } from '../drop/take.ts';
import { settledData } from './attachments.ts';
import { summaryOf } from './data-summary.ts';
import { dismissRefusal, useData } from './data.ts';
import { describeMisfit, misfitOf, openFitting } from './fitting-draft.ts';
import { warn } from './notices.ts';

type Answer = 'with data' | 'without data' | 'other recipe';

interface Doubt {
  title: string;
  detail: string;
  /** The last is the likeliest. */
  answers: { label: string; answer: Answer }[];
}

export const useDoubt = create<{ doubt?: Doubt & { settle(answer?: Answer): void } }>(() => ({}));

/** The user's own code is asked about once for each data set, until the page is left. */
const answered = new Map<string, Answer>();
let settling = false;

const ask = (doubt: Doubt): Promise<Answer | undefined> =>
  new Promise<Answer | undefined>((settle) => useDoubt.setState({ doubt: { ...doubt, settle } })).finally(() =>
    useDoubt.setState({ doubt: undefined }),
  );

async function settle({ file, source }: Pick<RunRecord, 'file' | 'source'>): Promise<Answer | undefined> {
  const { reading, refusal } = useData.getState();
  if (reading || useListing.getState().drops > 0)
    return void warn('action', `Nothing was run: ${reading ? reading.name : 'the drop'} is still being read.`);
  const data = await settledData(file);
  const summary = data && (await summaryOf(data));
  if (refusal) {
    const instead = summary ? `${summary.name} as it was read before` : 'its own data set';
    const answer = await ask({
      title: refusal.again ? 'Your last choice was refused' : `${refusal.name} was refused`,
      detail: `The Data tab says why. ${file}.ts would train on ${instead}.`,
      answers: [{ label: 'Run anyway', answer: 'with data' }],
    });
    if (!answer) return undefined;
    dismissRefusal();
  }
  const misfit = summary && misfitOf(file, source, summary);
  if (!summary || !misfit) return 'with data';

  const key = JSON.stringify([file, misfit, summary.sha256]);
  const [recipe] = recipesFor(summary);
  const answer =
    answered.get(key) ??
    (await ask({
      title: 'This code and the data do not fit',
      detail: `${describeMisfit(misfit, file, summary.name)} The recipe ${recipe} fits it.`,
      answers: [
        { label: 'Run without the data', answer: 'without data' },
        ...(misfit === 'doubtful' ? [{ label: 'Run with it', answer: 'with data' } as const] : []),
        { label: `Run ${recipe}`, answer: 'other recipe' },
      ],
    }));
  if (answer === 'other recipe') openFitting(recipe);
  else if (answer === 'with data' || (answer && misfit === 'ignores')) answered.set(key, answer);
  return answer;
}

/** Gives nothing if the draft is not to run. After `other recipe`, that one is in the editor. */
export async function settleData(draft: Pick<RunRecord, 'file' | 'source'>): Promise<Answer | undefined> {
  if (settling) return undefined;
  settling = true;
  try {
    return await settle(draft);
  } catch (error) {
    return void warn('action', `Nothing was run. ${storageProblem(error)}`);
  } finally {
    settling = false;
  }
}
