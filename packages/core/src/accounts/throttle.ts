import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { ThrottleRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { keyOf } from '../hash.js';
import { networkOf } from '../reach/addresses.js';

const WINDOW_MS = 15 * 60_000;

/** The tightest limit is for one account from one place, so that a stranger cannot easily lock its owner out. */
function limitsFor({ origin: { ip } }: Scope, account: string): Map<string, number> {
  const place = networkOf(ip ?? '');
  const limits = new Map([
    [keyOf(16, 'both', account, place), 5],
    [keyOf(16, 'account', account), 50],
  ]);
  return ip ? limits.set(keyOf(16, 'place', place), 100) : limits;
}

/** Counts an attempt before its password is checked, so that attempts at once cannot pass the limit together. */
export async function countAttempt(scope: Scope, account: string): Promise<void> {
  const limits = limitsFor(scope, account);
  const spent = await scope.write(async (repositories) => {
    const { throttles } = repositories;
    const isOver = ({ until }: ThrottleRecord): boolean => until <= scope.now();
    await throttles.delete((await throttles.list({ limit: 500 })).filter(isOver).map(({ key }) => key));
    const current = (await throttles.get([...limits.keys()])).filter((record) => !isOver(record));
    const full = current.filter(({ key, count }) => count >= (limits.get(key) ?? 0));
    if (full.length > 0) await recordFirstRefusal(scope, repositories, account, full, limits);
    else {
      const fresh = { count: 0, until: scope.now() + WINDOW_MS };
      const records = [...limits.keys()].map((key) => current.find((each) => each.key === key) ?? { key, ...fresh });
      await throttles.put(records.map((record) => ({ ...record, count: record.count + 1 })));
    }
    return full;
  });
  if (spent.length === 0) return;
  const retryAfterSeconds = Math.max(1, Math.ceil((Math.max(...spent.map(({ until }) => until)) - scope.now()) / 1000));
  throw new MailkeepError('RATE_LIMITED', `Too many wrong passwords. Try again in ${retryAfterSeconds} seconds.`, {
    retryAfterSeconds,
  });
}

/** Only the first, or anybody could fill the audit chain. */
async function recordFirstRefusal(
  scope: Scope,
  repositories: Repositories,
  account: string,
  full: ThrottleRecord[],
  limits: Map<string, number>,
): Promise<void> {
  const first = full.filter(({ key, count }) => count === limits.get(key));
  if (first.length === 0) return;
  await repositories.throttles.put(first.map((record) => ({ ...record, count: record.count + 1 })));
  const details = { email: account, refusal: 'throttled' };
  await appendAudit(scope, repositories, [
    { actionType: 'LOGIN', targetType: 'User', targetId: null, result: 'denied', details },
  ]);
}

/** After the right password. The wider limits get back this attempt only. */
export async function forgiveAttempt(scope: Scope, { throttles }: Repositories, account: string): Promise<void> {
  const [own = '', ...wider] = limitsFor(scope, account).keys();
  await throttles.delete([own]);
  await throttles.put((await throttles.get(wider)).map((record) => ({ ...record, count: record.count - 1 })));
}
