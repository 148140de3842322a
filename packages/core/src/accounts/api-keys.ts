import { z } from 'zod';
import { can, demand } from '../access/authorize.js';
import { Denial } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { appendAudit } from '../audit/chain.js';
import type { CredentialRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { identifierField, nameField, refuseTakenName } from '../fields.js';
import { findById, getById, notFound } from '../ids.js';
import { listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { DAY_MS, isoTime } from '../time.js';
import { issueCredential } from './credentials.js';
import { ownUser } from './profile.js';

/** A key has its user's rights. The host and super admins may name another user; everyone else has only their own. */
export interface ApiKeys {
  list(options?: { userId?: string }): Promise<ApiKey[]>;
  /** `key` is given only here. A key that is made with another key expires no later. */
  create(key: NewApiKey): Promise<ApiKey & { key: string }>;
  /** Also revokes the user's keys that were made with it, except the one that makes this call. */
  delete(id: string): Promise<void>;
}

/** What is known of a key, without the key itself: only `apiKeys.create` gives that. */
export interface ApiKey {
  id: string;
  userId: string;
  name: string;
  expiresAt: string | null;
  createdAt: string;
}

/** What `apiKeys.create` takes. The key is the caller's own unless `userId` names another user. */
export interface NewApiKey {
  /** Unique among the user's keys. It names the key in the audit chain. */
  name: string;
  /** Default: it does not expire. */
  expiresInDays?: number;
  userId?: string;
}

/** Checks the options of `apiKeys.list`, which say whose keys are meant. */
export const keyOwnerSchema = z.strictObject({ userId: z.string().optional() });
/** Checks what `apiKeys.create` takes. An expiry is at most 3,650 days away. */
export const newApiKeySchema = keyOwnerSchema.extend({
  name: nameField.pipe(identifierField(255)),
  expiresInDays: z.int().min(1).max(3650).optional(),
});

export function apiKeysApi(method: Method): ApiKeys {
  return {
    list: method('list the API keys', null, listKeys),
    create: method('create the API key', null, createKey),
    delete: method('delete the API key', null, deleteKey),
  };
}

function toApiKey({ id, userId, name, expiresAt, createdAt }: CredentialRecord): ApiKey {
  return { id, userId, name, expiresAt: isoTime(expiresAt), createdAt: isoTime(createdAt) };
}

async function ownerOf(scope: Scope, repositories: Repositories, userId: string | undefined): Promise<string> {
  if (userId === undefined || userId === scope.caller?.id) return (await ownUser(scope, repositories)).id;
  demand(scope, 'manage:all');
  return (await findById(repositories.users, 'user', userId)).id;
}

function listKeys(scope: Scope, options: { userId?: string } = {}): Promise<ApiKey[]> {
  const { userId } = parseOptions(keyOwnerSchema, options, 'list options');
  return scope.read(async (repositories) => {
    const where = { userId: await ownerOf(scope, repositories, userId), kind: 'key' } as const;
    return (await listAll(repositories.credentials, where)).map(toApiKey);
  });
}

function createKey(scope: Scope, input: NewApiKey): Promise<ApiKey & { key: string }> {
  const { name, expiresInDays = Infinity, userId: chosen } = parseOptions(newApiKeySchema, input, 'API key');
  // The key would have the user's stored roles, which may be more than the actor was given.
  if (scope.caller?.roles || scope.caller?.rules) demand(scope, 'manage:all');
  return scope.write(async (repositories) => {
    const userId = await ownerOf(scope, repositories, chosen);
    refuseTakenName('API key', { id: '', name }, await listAll(repositories.credentials, { userId, kind: 'key' }));
    const parent = await getById(repositories.credentials, scope.caller?.credentialId);
    const end = Math.min(
      scope.now() + expiresInDays * DAY_MS,
      (parent?.kind === 'key' && parent.expiresAt) || Infinity,
    );
    const parentId = parent?.kind === 'key' && parent.userId === userId ? parent.id : null;
    const expiresAt = end === Infinity ? null : end;
    const { token, record } = await issueCredential(scope, repositories, {
      kind: 'key',
      userId,
      parentId,
      name,
      expiresAt,
    });
    const details = { name, userId, expiresAt: isoTime(expiresAt) };
    await appendAudit(scope, repositories, [
      { actionType: 'CREATE', targetType: 'ApiKey', targetId: record.id, details },
    ]);
    return { ...toApiKey(record), key: token };
  });
}

function deleteKey(scope: Scope, id: string): Promise<void> {
  return scope.write(async (repositories) => {
    const { kind, name, userId } = await findById(repositories.credentials, 'API key', id);
    const event = { actionType: 'DELETE', targetType: 'ApiKey', targetId: id, details: { name, userId } } as const;
    if (kind !== 'key') throw notFound('API key', id);
    if (userId !== scope.caller?.id && !can(scope, 'manage:all')) throw new Denial(notFound('API key', id), event);
    const keys = await listAll(repositories.credentials, { userId, kind: 'key' });
    const revoked = keys.filter((key) => key.id === id);
    // A key that revokes the one it came from is replacing it.
    for (const parent of revoked)
      revoked.push(...keys.filter((key) => key.parentId === parent.id && key.id !== scope.caller?.credentialId));
    await repositories.credentials.delete(revoked.map((key) => key.id));
    await appendAudit(
      scope,
      repositories,
      revoked.map((key) => ({ ...event, targetId: key.id, details: { name: key.name, userId } })),
    );
  });
}
