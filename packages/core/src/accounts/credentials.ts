import { randomBytes } from 'node:crypto';
import { v7 as uuidv7 } from 'uuid';
import { type Kernel, type Scope, SYSTEM_TENANT } from '../archive/kernel.js';
import type { Actor } from '../contracts/policy.js';
import type { CredentialRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { tenantIdField } from '../fields.js';
import { sha256 } from '../hash.js';
import { listAll } from '../paging.js';

/** 32 random bytes in hex, then the tenant, so that one lookup finds it. The prefix is for secret scanners. */
const TOKEN = /^mk[kl]_[0-9a-f]{64}_([\w-]{1,700})$/;

export function notSignedIn(): MailkeepError {
  return new MailkeepError('UNAUTHENTICATED', 'The login or API key has expired or was revoked.');
}

export function isLive({ now }: Kernel, { expiresAt }: CredentialRecord): boolean {
  return expiresAt === null || expiresAt > now();
}

/** Only the token's hash is kept. A slow one is not needed, since a token cannot be guessed. */
export async function issueCredential(
  scope: Scope,
  { credentials }: Repositories,
  fields: Pick<CredentialRecord, 'kind' | 'userId' | 'parentId' | 'name' | 'expiresAt'>,
): Promise<{ token: string; record: CredentialRecord }> {
  const tenant = Buffer.from(scope.tenantId).toString('base64url');
  const token = `mk${fields.kind[0]}_${randomBytes(32).toString('hex')}_${tenant}`;
  const record = { id: uuidv7(), hash: sha256(token), createdAt: scope.now(), ...fields };
  await credentials.put([record]);
  return { token, record };
}

export async function revokeCredentials(
  { credentials }: Repositories,
  userId: string,
  isMeant: (credential: CredentialRecord) => boolean,
): Promise<void> {
  await credentials.delete((await listAll(credentials, { userId })).filter(isMeant).map(({ id }) => id));
}

export async function authenticate(kernel: Kernel, token: string): Promise<Actor | null> {
  const tenantId = Buffer.from(TOKEN.exec(token)?.[1] ?? SYSTEM_TENANT, 'base64url').toString();
  if (!tenantIdField.safeParse(tenantId).success) return null;
  return kernel.store.read(tenantId, async ({ credentials, users }) => {
    const [credential] = await credentials.list({ where: { hash: sha256(token) }, limit: 1 });
    const [user] = credential && isLive(kernel, credential) ? await users.get([credential.userId]) : [];
    if (!credential || !user) return null;
    const auditName = credential.kind === 'key' ? `api-key:${credential.name}@${user.id}` : user.id;
    return { id: user.id, tenantId, email: user.email ?? undefined, auditName, credentialId: credential.id };
  });
}
