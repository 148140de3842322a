export type Range = [from: number, to: number];

/** The given byte ranges, in ascending order, of parts that lie end to end. Copies nothing. */
export function select(parts: readonly Buffer[], ranges: readonly Range[]): Buffer[] {
  const selected: Buffer[] = [];
  let index = 0;
  let partAt = 0;
  for (const [from, to] of ranges) {
    for (let part = parts[index]; part && partAt < to; part = parts[++index]) {
      if (from < partAt + part.length) selected.push(part.subarray(Math.max(0, from - partAt), to - partAt));
      if (to < partAt + part.length) break;
      partAt += part.length;
    }
  }
  return selected;
}
