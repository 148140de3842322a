/** Rows of `documents`, each once. */
export type Seqs = Uint32Array;

/** Selects many numbers as one value, which is several times as quick to fetch as a row for each. */
export const listOf = (column: string): string => `cast(group_concat(${column}) as blob)`;
export const SEQS = listOf('documents.seq');

const [COMMA, ZERO] = [0x2c, 0x30];

export function parseSeqs(list: unknown): Seqs {
  if (list === null) return new Uint32Array();
  const bytes = list as Uint8Array;
  const seqs = new Uint32Array((bytes.length >> 1) + 1);
  let count = 0;
  let seq = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    if (byte === COMMA) seqs[count++] = seq;
    seq = byte === COMMA ? 0 : seq * 10 + byte - ZERO;
  }
  seqs[count++] = seq;
  return seqs.subarray(0, count);
}

/** With room to grow further. */
export function grown<T extends Float64Array | Uint8Array>(
  old: ArrayLike<number>,
  Kind: new (length: number) => T,
  size: number,
): T {
  const larger = new Kind(Math.ceil(size * 1.125));
  larger.set(old);
  return larger;
}
