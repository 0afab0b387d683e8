// A diagnosis in the words that the page and the command line share.
import type { Diagnosis, Finding, Symptom, TensorRange } from './reports.ts';

const NAMED_EXAMPLES = 8;

const listOf = (items: (string | number)[]): string => new Intl.ListFormat('en-GB').format(items.map(String));

export function brief(value: number): string {
  if (Math.abs(value) >= 1e6) return Number(value.toPrecision(4)).toExponential();
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
}

export const describeSymptoms = (symptoms: Symptom[]): string =>
  `NaN or infinity in ${listOf(symptoms.map((each) => `the ${each}`))}`;

/** Such as `RealDiv, in the gradient of Sqrt, in the layer dense_1 (createModel, line 12), on replica 1`. */
export function describePlace({ op, gradientOf, pass, layer, hook, line, replica }: Finding): string {
  const part = pass === 'backward' && gradientOf ? `the gradient of ${gradientOf}` : `the ${pass}`;
  const where = [hook, line && `line ${line}`].filter(Boolean).join(', ');
  return [
    `${op}, in ${part}${part === 'the forward' || part === 'the backward' ? ' pass' : ''}`,
    layer && `, in the layer ${layer}`,
    where && ` (${where})`,
    replica !== null && `, on replica ${replica}`,
  ]
    .filter(Boolean)
    .join('');
}

function describeExamples(examples: number[]): string {
  const more = examples.length - NAMED_EXAMPLES;
  const names = more > 0 ? [...examples.slice(0, NAMED_EXAMPLES), `${more} more`] : examples;
  return `${examples.length === 1 ? 'Example' : 'Examples'}: ${listOf(names)}.`;
}

function describeRange({ name, shape, min, max, nans, infinities }: TensorRange): string {
  const finite = min === max ? brief(min) : `from ${brief(min)} to ${brief(max)}`;
  const parts = [!Number.isNaN(min) && finite, nans && `${nans} NaN`, infinities && `${infinities} infinite`];
  return `Input ${name} [${shape.join(', ')}]: ${parts.filter(Boolean).join(', ')}.`;
}

export function describeFinding(finding: Finding): string {
  const { cause, examples, inputs, status, statusWords } = finding;
  return [
    `${describePlace(finding)}.`,
    cause,
    examples.length > 0 && describeExamples(examples),
    ...inputs.slice(0, 3).map(describeRange),
    status !== 0 && `Status 0x${status.toString(16)}: ${statusWords.join('; ')}.`,
  ]
    .filter(Boolean)
    .join('\n');
}

export function describeDiagnosis(diagnosis: Diagnosis): string {
  const { step, symptoms, source } = diagnosis;
  const lead = source === 'op' ? 'It began at' : 'The first op to read it is';
  return `Step ${step} has ${describeSymptoms(symptoms)}.\n${lead} ${describeFinding(diagnosis)}`;
}
