// Has a model of characters write on from a prompt.

/** What a model of a text writes. One with a fixed task stops where its examples end. */
const TEXT_LENGTH = 200;

export interface Writer {
  alphabet: string[];
  /** The characters in one example. */
  context: number;
  /** Whether the examples are windows of a longer text. */
  slides: boolean;
  /** The chances of the characters that follow each of the last few inputs: [inputs, alphabet]. */
  chancesAfter(ids: Int32Array): Promise<Float32Array>;
}

/** With a temperature of 0 it is the likeliest. */
function draw(chances: Float32Array, temperature: number): number {
  const peak = chances.reduce((a, b) => Math.max(a, b));
  if (temperature === 0) return Math.max(0, chances.indexOf(peak));
  const weights = Array.from(chances, (chance) => (chance / peak) ** (1 / temperature));
  let left = Math.random() * weights.reduce((sum, weight) => sum + weight);
  return Math.max(
    0,
    weights.findIndex((weight) => (left -= weight) < 0),
  );
}

export async function continuePrompt(writer: Writer, prompt: string, temperature: number): Promise<string> {
  const { alphabet, context, slides } = writer;
  const ids = [...prompt].map((character) => {
    if (alphabet.includes(character)) return alphabet.indexOf(character);
    throw new Error(`The data has no ${JSON.stringify(character)}, so the model does not know that character.`);
  });
  const scored = (await writer.chancesAfter(new Int32Array(context))).length / alphabet.length;
  /** The inputs before the first that has an answer. */
  const silent = context - scored;
  const [least, most] = slides ? [1, Infinity] : [silent + 1, context];
  if (ids.length < least || ids.length > most) {
    const range = slides ? 'at least 1 character' : `${least === most ? '' : `${least} to `}${most} characters`;
    throw new Error(`The prompt must have ${range}, but has ${ids.length}.`);
  }

  const [start, end] = [ids.length, slides ? ids.length + TEXT_LENGTH : context + 1];
  while (ids.length < end) {
    // A causal model does not look at the padding behind the text. A prompt that is too short is padded in front.
    const known = ids.slice(-context);
    const offset = Math.max(0, silent + 1 - known.length);
    const window = new Int32Array(context).fill(Math.max(0, alphabet.indexOf(' ')));
    window.set(known, offset);
    const row = offset + known.length - 1 - silent;
    const chances = await writer.chancesAfter(window);
    ids.push(draw(chances.subarray(row * alphabet.length, (row + 1) * alphabet.length), temperature));
  }
  return ids
    .slice(start)
    .map((id) => alphabet[id])
    .join('');
}
