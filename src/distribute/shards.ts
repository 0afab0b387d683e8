export const MOST_REPLICAS = 64;

export interface Shard {
  start: number;
  size: number;
}

/** Cuts `examples` into contiguous shards, as even as can be, the larger ones first. */
export function shardsOf(examples: number, count: number): Shard[] {
  const [least, larger] = [Math.floor(examples / count), examples % count];
  const shards: Shard[] = [];
  for (let id = 0; id < count; id++)
    shards.push({ start: id * least + Math.min(id, larger), size: least + Number(id < larger) });
  return shards;
}
