import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { AuditRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { systemScope } from '../keys/keyring.js';
import { isoTime } from '../time.js';
import { FIRST_PREVIOUS_HASH } from './canonical.js';
import { appendAudit } from './chain.js';
import { AUDIT_LOG } from './entry.js';
import { detailsOf } from './to-entry.js';

/** The archive's word that a tenant's chain had this hash at this entry. Keep it where the database's administrator cannot reach. */
export interface Checkpoint {
  tenantId: string;
  /** 0 for an empty chain. */
  id: number;
  hash: string;
  timestamp: string;
  /** Ed25519: the 32 bytes of the key and the 64 of the signature, in hex. */
  publicKey: string;
  signature: string;
}

const hex = (bytes: number): z.ZodString =>
  z.string().regex(new RegExp(`^[0-9a-f]{${bytes * 2}}$`), `Expected ${bytes} bytes in hex`);

export const publicKeySchema = hex(32);

/** Checks the form of a Checkpoint that was kept outside the archive, but not its signature. */
export const checkpointSchema = z.object({
  tenantId: z.string(),
  id: z.int().min(0),
  hash: hex(32),
  timestamp: z.iso.datetime(),
  publicKey: publicKeySchema,
  signature: hex(64),
});

/** What precedes the 32 bytes of an Ed25519 key in PKCS #8 and in SPKI (RFC 8410). */
const PRIVATE_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');
const PUBLIC_PREFIX = Buffer.from('302a300506032b6570032100', 'hex');

function signedBytes({ tenantId, id, hash, timestamp }: Omit<Checkpoint, 'publicKey' | 'signature'>): Buffer {
  return Buffer.from(JSON.stringify(['mailkeep-checkpoint-1', tenantId, id, hash, timestamp]));
}

export function isSignature(signature: string, bytes: Buffer, publicKey: string): boolean {
  const key = createPublicKey({
    key: Buffer.concat([PUBLIC_PREFIX, Buffer.from(publicKey, 'hex')]),
    format: 'der',
    type: 'spki',
  });
  return verify(null, bytes, key, Buffer.from(signature, 'hex'));
}

export function isSignedBy(checkpoint: Checkpoint, publicKey: string): boolean {
  return checkpoint.publicKey === publicKey && isSignature(checkpoint.signature, signedBytes(checkpoint), publicKey);
}

/** It comes from the archive's own wrapped key, so the database alone does not give it, and it survives a new secret. */
export async function signingKey(scope: Scope): Promise<{ privateKey: KeyObject; publicKey: string }> {
  const { signing } = await scope.keys.of(systemScope(scope));
  const privateKey = createPrivateKey({ key: Buffer.concat([PRIVATE_PREFIX, signing]), format: 'der', type: 'pkcs8' });
  const publicKey = createPublicKey(privateKey).export({ format: 'der', type: 'spki' }).subarray(PUBLIC_PREFIX.length);
  return { privateKey, publicKey: publicKey.toString('hex') };
}

export function canSign({ keys: { protection } }: Scope): boolean {
  return protection.secret !== undefined || protection.wrapper !== undefined;
}

async function signHead(
  scope: Scope,
  { audit }: Repositories,
  key: Awaited<ReturnType<typeof signingKey>>,
): Promise<Checkpoint> {
  const [head] = await audit.list({ limit: 1, descending: true });
  const fields = {
    tenantId: scope.tenantId,
    id: head?.id ?? 0,
    hash: head?.currentHash ?? FIRST_PREVIOUS_HASH,
    timestamp: isoTime(scope.now()),
  };
  return {
    ...fields,
    publicKey: key.publicKey,
    signature: sign(null, signedBytes(fields), key.privateKey).toString('hex'),
  };
}

export async function getCheckpoint(scope: Scope): Promise<Checkpoint> {
  const key = await signingKey(scope);
  return scope.read((repositories) => signHead(scope, repositories, key));
}

/** As an entry of the chain, a checkpoint reaches every sink and export in its order. Gives that entry's id. */
export async function appendCheckpoint(scope: Scope): Promise<number> {
  const key = await signingKey(scope);
  return scope.write(async (repositories) => {
    const details = { action: 'Checkpoint', checkpoint: await signHead(scope, repositories, key) };
    const [entry] = await appendAudit(scope, repositories, [
      { actionType: 'CREATE', targetType: AUDIT_LOG, targetId: null, details },
    ]);
    return entry?.id ?? 0;
  });
}

export function checkpointIn(record: AuditRecord): Checkpoint | undefined {
  return record.targetType === AUDIT_LOG ? checkpointSchema.safeParse(detailsOf(record).checkpoint).data : undefined;
}

/** For the sinks, unless nothing has happened since the last one. */
export async function checkpointIfNew(scope: Scope): Promise<void> {
  const [head] = await scope.read(({ audit }) => audit.list({ limit: 1, descending: true }));
  if (head && !checkpointIn(head) && canSign(scope)) await appendCheckpoint(scope);
}
