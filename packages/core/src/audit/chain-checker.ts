import type { AuditRecord } from '../contracts/records.js';
import { entryHash, FIRST_PREVIOUS_HASH } from './canonical.js';
import { type Checkpoint, checkpointIn, isSignedBy } from './checkpoint.js';
import { addToRanges, isAsRedacted, isRemovalSigned, PARTS, type Part, type Ranges, removalsIn } from './redaction.js';

export interface Fault {
  auditId: number;
  message: string;
}

/** The verdict on an audit chain, in the archive or in an export. A broken chain gives `ok: false`. */
export interface ChainVerification {
  ok: boolean;
  message: string;
  /** The entries that are whole, up to the first that is not. */
  verified: number;
  /** The first bad entry. */
  logId?: number;
  /** The last entry that a signature vouches for; 0 if none does. */
  signedUpTo: number;
  /** Entries whose actor or details were removed on record. */
  redacted: number;
}

/** Checks a chain from its first entry on, with no access to the archive. Its memory does not grow with the entries. */
export class ChainChecker {
  readonly #tenantId: string;
  readonly #publicKey: string | undefined;
  readonly #given: Checkpoint | undefined;
  readonly #onFault: (fault: Fault) => void;
  /** By the id of the entry that must name them. */
  readonly #claims = new Map<number, Record<Part, Ranges>>();
  #previous = { id: 0, currentHash: FIRST_PREVIOUS_HASH };
  #first: Fault | undefined;
  #signedUpTo = 0;
  /** From here on, the archive is known to have had a secret. */
  #isSigning = false;
  #redacted = 0;

  /** The signature of `checkpoint` is checked here too. Without `publicKey`, those within the chain are not. */
  constructor(
    tenantId: string,
    options: { publicKey?: string; checkpoint?: Checkpoint; onFault?(fault: Fault): void },
  ) {
    this.#tenantId = tenantId;
    this.#publicKey = options.publicKey;
    this.#given = options.checkpoint;
    this.#onFault = options.onFault ?? (() => {});
    if (this.#given?.id === 0) this.#checkCheckpoint(this.#given, 1);
  }

  get lastId(): number {
    return this.#previous.id;
  }

  fail(auditId: number, message: string): void {
    if (auditId < (this.#first?.auditId ?? Infinity)) this.#first = { auditId, message };
    this.#onFault({ auditId, message });
  }

  take(entry: AuditRecord): void {
    const { id, currentHash } = entry;
    const expected = this.#previous.id + 1;
    if (id !== expected)
      this.fail(expected, `Audit entry ${expected} is missing${id < expected ? ' or out of its place' : ''}.`);
    else if (entry.previousHash !== this.#previous.currentHash)
      this.fail(id, `Audit entry ${id} does not follow from the one before it.`);
    if (entryHash(this.#tenantId, entry) !== currentHash) this.fail(id, `Audit entry ${id} does not match its hash.`);
    if (entry.redaction !== null || entry.isArchived) this.#noteClaims(entry);
    const checkpoint = checkpointIn(entry);
    if (checkpoint) this.#checkCheckpoint(checkpoint, id);
    if (this.#claims.has(id)) this.#settleClaims(id, this.#removalsIn(entry));
    this.#previous = { id, currentHash };
    if (this.#given?.id === id) this.#checkCheckpoint(this.#given, id);
  }

  finish(): ChainVerification {
    const end = this.#previous.id;
    for (const by of [...this.#claims.keys()]) this.#settleClaims(by, undefined);
    if (this.#given && this.#given.id > end) {
      this.fail(
        end + 1,
        `The chain ends at entry ${end}, but the checkpoint proves ${this.#given.id} entries. Its end was cut off.`,
      );
    }
    const first = this.#first;
    const figures = { signedUpTo: this.#signedUpTo, redacted: this.#redacted };
    if (first)
      return {
        ok: false,
        message: first.message,
        verified: Math.max(0, first.auditId - 1),
        logId: first.auditId,
        ...figures,
      };
    return { ok: true, message: `All ${end} audit entries are whole.`, verified: end, ...figures };
  }

  /** Against the entry that was taken last. */
  #checkCheckpoint(checkpoint: Checkpoint, at: number): void {
    const { id, currentHash } = this.#previous;
    this.#isSigning = true;
    if (
      checkpoint.tenantId !== this.#tenantId ||
      (this.#publicKey !== undefined && !isSignedBy(checkpoint, this.#publicKey))
    ) {
      this.fail(
        at,
        `The checkpoint for entry ${checkpoint.id} was not signed for this tenant with this archive's key.`,
      );
    } else if (checkpoint.id !== id || checkpoint.hash !== currentHash) {
      // A recomputed chain is whole in itself, so all that is known is where the last good signature stands.
      const from = Math.min(at, this.#signedUpTo + 1);
      this.fail(
        from,
        `The chain differs from the checkpoint for entry ${checkpoint.id}. It was rewritten, at or after entry ${from}.`,
      );
    } else if (this.#publicKey !== undefined && !this.#first) {
      this.#signedUpTo = id;
    }
  }

  #removalsIn(entry: AuditRecord): Record<Part, Ranges> | undefined {
    const removal = removalsIn(entry);
    this.#isSigning ||= removal?.signature !== undefined;
    if (!removal || !this.#isSigning || this.#publicKey === undefined) return removal;
    return isRemovalSigned(this.#tenantId, entry, removal, this.#publicKey) ? removal : undefined;
  }

  #noteClaims(entry: AuditRecord): void {
    const { id, redaction } = entry;
    if (!isAsRedacted(entry)) this.fail(id, `Audit entry ${id} is not as its redaction left it.`);
    if (redaction?.actor || redaction?.details) this.#redacted++;
    for (const part of PARTS) {
      if (!redaction?.[part]) continue;
      const { by } = redaction[part];
      const claims = this.#claims.get(by) ?? { actor: [], details: [], archived: [] };
      addToRanges(claims[part], id);
      this.#claims.set(by, claims);
    }
  }

  #settleClaims(by: number, named: Record<Part, Ranges> | undefined): void {
    for (const part of PARTS) {
      for (const [from, to] of this.#claims.get(by)?.[part] ?? []) {
        const covering = named?.[part].find(([start, end]) => start <= from && from <= end);
        const id = covering ? covering[1] + 1 : from;
        if (id <= to)
          this.fail(
            id,
            `Audit entry ${id} was ${part === 'archived' ? 'archived' : 'blanked'} without a record of that.`,
          );
      }
    }
    this.#claims.delete(by);
  }
}
