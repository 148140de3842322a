import { MailkeepError } from '@mailkeep/core';
import { LRUCache } from 'lru-cache';
import type { Settings } from '../options.js';

const WINDOW_MS = 60_000;
const MAX_CLIENTS = 20_000;

/** Both throw `RATE_LIMITED`. */
interface RateLimiter {
  countActor(tenantId: string, id: string): void;
  countAddress(ip: string | undefined): void;
}

export function rateLimiter(limits: Settings['rateLimit']): RateLimiter {
  if (!limits) return { countActor() {}, countAddress() {} };
  // Apart, so that strangers cannot push the actors' counts out.
  const [byActor, byAddress] = [counter(limits.perActor), counter(limits.perAddress)];
  return {
    countActor: (tenantId, id) => byActor(JSON.stringify([tenantId, id])),
    countAddress: (ip) => byAddress(ip ?? 'unknown'),
  };
}

function counter(limit: number): (key: string) => void {
  const windows = new LRUCache<string, { count: number }>({ max: MAX_CLIENTS, ttl: WINDOW_MS });
  return (key) => {
    const window = windows.get(key);
    if (!window) windows.set(key, { count: 1 });
    else if (++window.count > limit) {
      const retryAfterSeconds = Math.max(1, Math.ceil(windows.getRemainingTTL(key) / 1000));
      throw new MailkeepError('RATE_LIMITED', `Too many requests: the limit is ${limit} a minute.`, {
        retryAfterSeconds,
      });
    }
  };
}
