import { randomBytes } from 'node:crypto';
import { type Scope, SYSTEM_TENANT, scopeOf } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { AuditEvent } from '../audit/entry.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { sha256 } from '../hash.js';
import { deriveKey } from './cipher.js';
import { type KeyProtection, unwrapKey, type WrappedKey, wrapKey } from './wrapping.js';

const KEY_SETTING = 'key';
const ENCRYPTION_SETTING = 'encryption';

/** `check` tells a key from whatever else a host's `unwrap` might give. */
type StoredKey = (WrappedKey & { check: string }) | { destroyedAt: number };

export interface TenantKeys {
  blobs: Buffer;
  settings: Buffer;
  /** Of the system tenant only. */
  signing: Buffer;
}

/** Each tenant has one data key, which the store holds wrapped. The system tenant's checks the secret and signs checkpoints. */
export class Keyring {
  readonly protection: KeyProtection;
  readonly #unwrapped = new Map<string, { check: string; keys: Promise<TenantKeys> }>();
  /** New blobs are encrypted. */
  isEncrypting = false;

  constructor(protection: KeyProtection) {
    this.protection = protection;
  }

  /** Refuses a wrong secret. Once switched on, encryption stays on, for processes that do not ask for it too. */
  async open(scope: Scope, wantsEncryption: boolean): Promise<void> {
    const system = systemScope(scope);
    const isOn = (await system.read(({ settings }) => settings.get([ENCRYPTION_SETTING]))).length > 0;
    const stored = await system.read(storedKey);
    this.isEncrypting = isOn || wantsEncryption;
    const { wrapper, secret } = this.protection;
    const canCheck = stored && 'by' in stored && (stored.by === 'host' ? wrapper : secret) !== undefined;
    if (this.isEncrypting || canCheck) await this.of(system);
    if (wantsEncryption && !isOn)
      await system.write(({ settings }) => settings.put([{ name: ENCRYPTION_SETTING, value: true }]));
  }

  /** Makes the key on first use. The store is asked every time, so that a destroyed key is gone in every process. */
  async of(scope: Scope): Promise<TenantKeys> {
    const { tenantId } = scope;
    const stored = (await scope.read(storedKey)) ?? (await this.#create(scope));
    if ('destroyedAt' in stored) {
      this.#unwrapped.delete(tenantId);
      throw keyDestroyed(tenantId);
    }
    let entry = this.#unwrapped.get(tenantId);
    if (entry?.check !== stored.check) {
      const keys = this.unwrap(stored, tenantId).then((key) => ({
        blobs: deriveKey(key, 'blobs'),
        settings: deriveKey(key, 'settings'),
        signing: deriveKey(key, 'audit signing'),
      }));
      keys.catch(() => this.#unwrapped.delete(tenantId));
      entry = { check: stored.check, keys };
      this.#unwrapped.set(tenantId, entry);
    }
    return entry.keys;
  }

  forget(tenantId: string): void {
    this.#unwrapped.delete(tenantId);
  }

  async wrap(key: Buffer, tenantId: string): Promise<StoredKey> {
    return { ...(await wrapKey(this.protection, key, tenantId)), check: checkOf(key) };
  }

  async unwrap(stored: WrappedKey & { check: string }, tenantId: string): Promise<Buffer> {
    const key = await unwrapKey(this.protection, stored, tenantId);
    if (checkOf(key) === stored.check) return key;
    throw new MailkeepError('WRONG_SECRET', 'encryption.unwrap gave another key than the one that was wrapped.');
  }

  async #create(scope: Scope): Promise<StoredKey> {
    if (scope.tenantId !== SYSTEM_TENANT) {
      // A process whose secret was rotated away meanwhile must not wrap a new key with it.
      this.forget(SYSTEM_TENANT);
      await this.of(systemScope(scope));
    }
    const value = await this.wrap(randomBytes(32), scope.tenantId);
    return scope.write(async (repositories) => {
      const other = await storedKey(repositories);
      if (other) return other;
      await putKey(scope, repositories, 'CREATE', value);
      return value;
    });
  }
}

function checkOf(key: Buffer): string {
  return sha256(deriveKey(key, 'check')).slice(0, 32);
}

export function systemScope(scope: Scope): Scope {
  return scopeOf(scope, SYSTEM_TENANT, scope.actor, scope.signal);
}

export async function storedKey({ settings }: Repositories): Promise<StoredKey | undefined> {
  return (await settings.get([KEY_SETTING]))[0]?.value as StoredKey | undefined;
}

export async function putKey(
  scope: Scope,
  repositories: Repositories,
  actionType: AuditEvent['actionType'],
  value: StoredKey,
): Promise<void> {
  await repositories.settings.put([{ name: KEY_SETTING, value }]);
  if (scope.tenantId === SYSTEM_TENANT) return;
  const severity = actionType === 'DELETE' ? 'critical' : 'info';
  await appendAudit(scope, repositories, [
    { actionType, targetType: 'SystemSettings', targetId: 'dataKey', severity, details: {} },
  ]);
}

/** New mail would share chunks that nobody can read. */
export async function refuseIfDestroyed({ tenantId }: Scope, repositories: Repositories): Promise<void> {
  if ('destroyedAt' in ((await storedKey(repositories)) ?? {})) throw keyDestroyed(tenantId);
}

function keyDestroyed(tenantId: string): MailkeepError {
  return new MailkeepError(
    'KEY_DESTROYED',
    `The key of the tenant ${JSON.stringify(tenantId)} was destroyed, so its mail cannot be read or added to.`,
  );
}
