// The lines of `lockstep train --json`. Users' scripts read them: add fields, and change none.
import { spellNonFinite, type Diagnosis, type Json, type RunEvent } from '../worker/protocol.ts';

/** The line's own fields win. A logged value that would be lost to one of them gets a leading underscore. */
function logFields(step: number, values: Record<string, Json>): object {
  const fields = new Map<string, Json>(Object.entries({ type: 'log', step }));
  for (const [name, value] of Object.entries(values)) {
    let key = name;
    if (fields.has(key) && fields.get(key) !== value) {
      while (fields.has(key) || Object.hasOwn(values, key)) key = `_${key}`;
    }
    fields.set(key, value);
  }
  return Object.fromEntries(fields);
}

const diagnosisFields = ({ step, ...rest }: Diagnosis): object => ({ step, ...rest, views: undefined });

function fieldsOf(event: RunEvent): object | undefined {
  switch (event.type) {
    case 'step': {
      const { type, step, loss, gradNorm, lr, symptoms, rescaled } = event;
      return { type, step, loss, gradNorm, lr, symptoms, rescaled };
    }
    case 'nonFinite':
      return { type: event.type, ...diagnosisFields(event.diagnosis), action: event.action };
    case 'examination': {
      const { views, diagnosis, ...rest } = event.examination;
      const examples = views.map(({ example, replica, loss, label }) => ({ example, replica, loss, label }));
      return { type: event.type, ...rest, examples, diagnosis: diagnosis && diagnosisFields(diagnosis) };
    }
    case 'log':
      return logFields(event.step, event.values);
    case 'validation': {
      const { type, step, epoch, loss, accuracy, examples, metrics } = event;
      return { type, step, epoch, loss, accuracy, examples, metrics };
    }
    case 'done':
      return { type: event.type, ...event.summary };
    default:
      return undefined;
  }
}

/** The event's line with its line break, or nothing for an event that has none. */
export function jsonLine(event: RunEvent): string {
  const fields = fieldsOf(event);
  return fields ? `${JSON.stringify(fields, spellNonFinite)}\n` : '';
}
