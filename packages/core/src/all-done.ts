/** Like `Promise.all`, but a failure is only passed on once nothing is under way any more. */
export async function allDone<T>(work: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
