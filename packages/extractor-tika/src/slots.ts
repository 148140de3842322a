/** Runs `work` once `count` slots are free. A waiter leaves the line when its signal aborts. */
type WithSlots = <T>(count: number, signal: AbortSignal, work: () => Promise<T>) => Promise<T>;

/** First come, first served, so that one who wants every slot gets a turn. */
export function slots(total: number): WithSlots {
  const line = new Set<{ count: number; admit(): void }>();
  let free = total;

  function advance(): void {
    for (const waiter of line) {
      if (waiter.count > free) return;
      free -= waiter.count;
      line.delete(waiter);
      waiter.admit();
    }
  }

  return async (count, signal, work) => {
    signal.throwIfAborted();
    await new Promise<void>((resolve, reject) => {
      const waiter = {
        count,
        admit() {
          signal.removeEventListener('abort', leave);
          resolve();
        },
      };
      function leave(): void {
        line.delete(waiter);
        reject(signal.reason);
        advance();
      }
      signal.addEventListener('abort', leave, { once: true });
      line.add(waiter);
      advance();
    });
    try {
      return await work();
    } finally {
      free += count;
      advance();
    }
  };
}
