// A run's curves as a TensorBoard event file: records of TensorFlow's `Event` message, framed as in a TFRecord file.
import CRC32C from 'crc-32/crc32c';
import { PbfWriter } from 'pbf';
import type { ExportedFile } from '../../worker/protocol.ts';
import type { History } from '../history.ts';
import { curvesOf, distinct, rowsOf } from './scalars.ts';

/** The fields' numbers in event.proto and summary.proto. */
const EVENT = { wallTime: 1, step: 2, fileVersion: 3, summary: 5 };
const SUMMARY = { value: 1 };
const VALUE = { tag: 1, simpleValue: 2 };

function maskedChecksum(bytes: Uint8Array): number {
  const crc = CRC32C.buf(bytes);
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}

/** A record is the event's length in 8 bytes, that length's checksum, the event, and the event's checksum. */
function writeRecord(file: PbfWriter, writeEvent: () => void): void {
  const start = file.pos;
  for (let word = 0; word < 3; word++) file.writeFixed32(0);
  writeEvent();
  const end = file.pos;
  file.pos = start;
  file.writeFixed64(end - start - 12);
  file.writeFixed32(maskedChecksum(file.buf.subarray(start, start + 8)));
  file.pos = end;
  file.writeFixed32(maskedChecksum(file.buf.subarray(start + 12, end)));
}

function writeValue([tag, value]: [string, number], file: PbfWriter): void {
  file.writeStringField(VALUE.tag, tag);
  file.writeFloatField(VALUE.simpleValue, value);
}

/** A run does not know when each step was taken, so every event has the time of its start. */
export function eventFile(history: History): ExportedFile {
  const seconds = Math.floor(history.record.createdAt / 1000);
  const curves = curvesOf(history);
  const tags = distinct(curves.map(({ group, name }) => `${group}/${name}`));
  const file = new PbfWriter();
  const writeSummary = (values: (number | undefined)[]): void =>
    values.forEach(
      (value, at) => value !== undefined && file.writeMessage(SUMMARY.value, writeValue, [tags[at], value]),
    );

  writeRecord(file, () => {
    file.writeDoubleField(EVENT.wallTime, seconds);
    file.writeStringField(EVENT.fileVersion, 'brain.Event:2');
  });
  for (const [step, values] of rowsOf(curves)) {
    writeRecord(file, () => {
      file.writeDoubleField(EVENT.wallTime, seconds);
      file.writeVarintField(EVENT.step, step);
      file.writeMessage(EVENT.summary, writeSummary, values);
    });
  }
  return { name: `events.out.tfevents.${seconds}.lockstep`, bytes: file.finish() as ExportedFile['bytes'] };
}
