import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import { MailkeepError } from '../errors.js';
import { sha256 } from '../hash.js';
import { findById } from '../ids.js';
import { parseOptions } from '../parse-options.js';
import { isoTime } from '../time.js';
import { isLive, issueCredential, revokeCredentials } from './credentials.js';
import { type Login, openLogin } from './login.js';

const LIFETIME_MS = 60 * 60_000;

export function issueOneTimeToken(scope: Scope, userId: string): Promise<{ token: string; expiresAt: string }> {
  const expiresAt = scope.now() + LIFETIME_MS;
  return scope.write(async (repositories) => {
    await findById(repositories.users, 'user', userId);
    await revokeCredentials(repositories, userId, ({ kind }) => kind === 'once');
    const { token } = await issueCredential(scope, repositories, {
      kind: 'once',
      userId,
      parentId: null,
      name: '',
      expiresAt,
    });
    await appendAudit({ ...scope, actor: 'system:host' }, repositories, [
      { actionType: 'UPDATE', targetType: 'User', targetId: userId, details: { action: 'IssueOneTimeToken' } },
    ]);
    return { token, expiresAt: isoTime(expiresAt) };
  });
}

export async function logInOnce(scope: Scope, token: string): Promise<Login> {
  const where = { hash: sha256(parseOptions(z.string(), token, 'token')), kind: 'once' } as const;
  return scope.write(async (repositories) => {
    const [credential] = await repositories.credentials.list({ where, limit: 1 });
    const [user] = credential && isLive(scope, credential) ? await repositories.users.get([credential.userId]) : [];
    if (!credential || !user) throw new MailkeepError('UNAUTHENTICATED', 'This sign-in link has expired or was used.');
    await repositories.credentials.delete([credential.id]);
    return openLogin(scope, repositories, user, 'one-time token');
  });
}
