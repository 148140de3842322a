import { MailkeepError, messageOf } from '../errors.js';
import { deriveKey, seal, unseal } from './cipher.js';

/** The host's own protection of data keys, such as a KMS. `tenantId` is empty for the key that is checked at start. */
export interface KeyWrapper {
  wrap(key: Uint8Array, tenantId: string): Promise<Uint8Array>;
  unwrap(wrapped: Uint8Array, tenantId: string): Promise<Uint8Array>;
}

export type WrappedKey = { by: 'secret' | 'host'; wrapped: string };

/** What the host has given to protect keys with. */
export interface KeyProtection {
  wrapper: KeyWrapper | undefined;
  secret: string | undefined;
  previousSecrets: readonly string[];
}

const PURPOSE = 'key wrapping';

function secretRequired(): MailkeepError {
  return new MailkeepError(
    'SECRET_REQUIRED',
    'Encrypted mail, stored credentials and signed checkpoints need a secret. Give createArchive the option secret.',
  );
}

export async function wrapKey(
  { wrapper, secret }: KeyProtection,
  key: Uint8Array,
  tenantId: string,
): Promise<WrappedKey> {
  if (!wrapper) {
    if (secret === undefined) throw secretRequired();
    return { by: 'secret', wrapped: seal(deriveKey(secret, PURPOSE), key, tenantId).toString('base64') };
  }
  const wrapped = await askHost('wrap', () => wrapper.wrap(Buffer.from(key), tenantId));
  // A key that cannot be unwrapped would lose all that is written with it.
  if (!(await askHost('unwrap', () => wrapper.unwrap(Buffer.from(wrapped), tenantId))).equals(key)) {
    throw new MailkeepError('INVALID_INPUT', 'encryption.unwrap does not undo encryption.wrap.');
  }
  return { by: 'host', wrapped: wrapped.toString('base64') };
}

export async function unwrapKey(
  protection: KeyProtection,
  { by, wrapped }: WrappedKey,
  tenantId: string,
): Promise<Buffer> {
  const { wrapper, secret, previousSecrets } = protection;
  const bytes = Buffer.from(wrapped, 'base64');
  if (by === 'host') {
    if (wrapper) return askHost('unwrap', () => wrapper.unwrap(bytes, tenantId));
    throw new MailkeepError(
      'SECRET_REQUIRED',
      "This archive's keys are wrapped by the host. Give encryption: { wrap, unwrap }.",
    );
  }
  const secrets = secret === undefined ? previousSecrets : [secret, ...previousSecrets];
  if (secrets.length === 0) throw secretRequired();
  for (const candidate of secrets) {
    const key = unseal(deriveKey(candidate, PURPOSE), bytes, tenantId);
    if (key) return key;
  }
  throw new MailkeepError(
    'WRONG_SECRET',
    "The secret is not the one that this archive's keys are wrapped with. To change it, give the old one as a previous secret and rotate.",
  );
}

async function askHost(name: keyof KeyWrapper, call: () => Promise<Uint8Array>): Promise<Buffer> {
  try {
    return Buffer.from(await call());
  } catch (cause) {
    throw new MailkeepError('UNAVAILABLE', `encryption.${name} failed: ${messageOf(cause)}`, { cause });
  }
}
