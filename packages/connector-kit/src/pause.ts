import { setTimeout } from 'node:timers/promises';
import type { ConnectorContext } from '@mailkeep/core';

/** Waits as a server asks. Within a run, the source shows it. */
export async function pause({ wait, signal }: Pick<ConnectorContext, 'wait' | 'signal'>, ms: number): Promise<void> {
  await (wait ? wait(ms) : setTimeout(ms, undefined, { signal }));
}

/** Doubles with each failure, up to 64 times the first, with jitter. */
export function backoffMs(firstMs: number, failures: number): number {
  return firstMs * 2 ** Math.min(6, failures - 1) * (0.75 + Math.random() / 4);
}
