/** Like `Promise.all`, but a failure is only passed on once nothing is under way any more. */
export async function allDone<T>(work: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** Runs `work` on up to `limit` items at a time. After a failure it starts no more, and waits for the rest. */
export async function forEachAtOnce<T>(
  items: readonly T[],
  limit: number,
  work: (item: T) => Promise<unknown>,
): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    try {
      while (next < items.length) await work(items[next++] as T);
    } finally {
      next = items.length;
    }
  };
  await allDone(Array.from({ length: Math.min(limit, items.length) }, lane));
}
