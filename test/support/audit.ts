import { createHash, createPublicKey, verify } from 'node:crypto';
import { text } from 'node:stream/consumers';

export const SECRET = { secret: 'sixteen characters or more' };

export const note = (archive, targetId, more) =>
  archive.audit.record({ actionType: 'READ', targetType: 'Invoice', targetId, ...more });

export const exportText = async (archive, options) => text(await archive.audit.export(options));

export const linesOf = (content) => content.split('\n').slice(0, -1);

export const exported = async (archive) =>
  linesOf(await exportText(archive, { format: 'jsonl' })).map((line) => JSON.parse(line));

/** A sink that keeps what it gets. `before` may fail or wait. */
export function memorySink(name, before = async () => {}) {
  const entries = [];
  return { name, entries, write: async (tenantId, batch) => before(tenantId).then(() => void entries.push(...batch)) };
}

// What follows is written from docs/audit-format.md, and uses nothing of the packages.

const sha256 = (content) => createHash('sha256').update(content).digest('hex');

function canonical(value) {
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  const members = Object.keys(value).sort();
  return `{${members.map((key) => `${canonical(key)}:${canonical(value[key])}`)}}`;
}

export function hashOf(e) {
  const actor = e.redaction?.actor?.digest ?? sha256(e.actorSalt + canonical([e.actorIdentifier, e.actorIp]));
  const details = e.redaction?.details?.digest ?? sha256(e.detailsSalt + canonical(e.details));
  const what = [e.actionType, e.targetType, e.targetId, e.result, e.severity, e.correlationId, e.traceId];
  return sha256(
    canonical(['mailkeep-audit-1', e.tenantId, e.id, Date.parse(e.timestamp), ...what, actor, details, e.previousHash]),
  );
}

export function isWholeByTheDocs(entries, publicKey) {
  const { tenantId, id, hash, timestamp, signature } = entries.at(-1).details.checkpoint;
  const x = Buffer.from(publicKey, 'hex').toString('base64url');
  const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } });
  const signed = Buffer.from(canonical(['mailkeep-checkpoint-1', tenantId, id, hash, timestamp]));
  const follows = (entry, i) =>
    entry.id === i + 1 &&
    entry.previousHash === (entries[i - 1]?.currentHash ?? '0'.repeat(64)) &&
    entry.currentHash === hashOf(entry);
  return (
    entries.every(follows) &&
    entries.at(-2).currentHash === hash &&
    verify(null, signed, key, Buffer.from(signature, 'hex'))
  );
}
