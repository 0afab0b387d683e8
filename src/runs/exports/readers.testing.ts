// Readers that are not ours, for what Lockstep exports.
import { crc32c } from '@aws-crypto/crc32c';
import { parseSafetensorsMetadata } from '@huggingface/hub';
import protobuf from 'protobufjs';

/** Hugging Face's parser reads the header. It asks a hub for the bytes, so it is given a `fetch` that has them. */
export async function readSafetensors(bytes) {
  const fetch = async (_url, init) => {
    const [from, to] = new Headers(init?.headers).get('range')?.match(/\d+/g).map(Number) ?? [0, bytes.length];
    const headers = { etag: '"1"', 'content-range': `bytes ${from}-${to}/${bytes.length}` };
    return new Response(bytes.slice(from, to + 1), { status: 206, headers });
  };
  const repo = { repo: 'local/run', hubUrl: 'http://127.0.0.1', path: 'model.safetensors', fetch };
  const { __metadata__: metadata, ...header } = (await parseSafetensorsMetadata(repo)).header;
  const data = new Uint8Array(bytes).slice(8 + Number(Buffer.from(bytes).readBigUInt64LE()));
  const tensors = Object.entries(header).map(([name, { dtype, shape, data_offsets: offsets }]) => {
    const Values = { F32: Float32Array, I32: Int32Array, BOOL: Uint8Array }[dtype];
    return [name, { dtype, shape, values: [...new Values(data.slice(...offsets).buffer)] }];
  });
  return { metadata, tensors: Object.fromEntries(tensors) };
}

const Event = protobuf
  .parse(
    `syntax = "proto3";
    message Value { string tag = 1; oneof value { float simple_value = 2; } }
    message Summary { repeated Value value = 1; }
    message Event { double wall_time = 1; int64 step = 2; oneof what { string file_version = 3; Summary summary = 5; } }`,
  )
  .root.lookupType('Event');

/** Throws on a wrong checksum. */
export function readEvents(bytes) {
  const file = Buffer.from(bytes);
  function verified(from, to) {
    const crc = BigInt(crc32c(file.subarray(from, to)));
    const masked = BigInt.asUintN(32, ((crc >> 15n) | (crc << 17n)) + 0xa282ead8n);
    if (Number(masked) !== file.readUInt32LE(to)) throw new Error(`Wrong checksum at ${to}`);
    return file.subarray(from, to);
  }
  const events = [];
  for (let at = 0; at < file.length;) {
    const length = Number(verified(at, at + 8).readBigUInt64LE());
    events.push(Event.toObject(Event.decode(verified(at + 12, at + 12 + length)), { longs: Number }));
    at += 16 + length;
  }
  const curve = (wanted) =>
    events.flatMap(({ step, summary }) =>
      (summary?.value ?? []).filter(({ tag }) => tag === wanted).map(({ simpleValue }) => [step, simpleValue]),
    );
  return { events, curve };
}
