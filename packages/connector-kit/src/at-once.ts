/** Gives results in order. Work starts only as results are taken, so at most `width` of them are held. */
export async function* atOnce<T, R>(
  inputs: Iterable<T>,
  width: number,
  work: (input: T) => Promise<R>,
): AsyncGenerator<R> {
  const running: Promise<R>[] = [];
  for (const input of inputs) {
    const result = work(input);
    // It may reject before its turn, or after the reader has left.
    result.catch(() => {});
    running.push(result);
    if (running.length === width) yield await (running.shift() as Promise<R>);
  }
  while (running.length > 0) yield await (running.shift() as Promise<R>);
}
