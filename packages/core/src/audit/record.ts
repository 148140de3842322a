import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { type Origin, originSchema } from '../access/actor.js';
import type { Scope } from '../archive/kernel.js';
import type { Json, JsonObject } from '../contracts/plugin.js';
import { invalidField, MailkeepError, messageOf } from '../errors.js';
import { identifierField } from '../fields.js';
import { parseOptions } from '../parse-options.js';
import { untilAborted } from '../streams.js';
import { cleanText } from '../text.js';
import { AUDIT_LOG, type AuditEntry, type AuditEvent } from './entry.js';
import { resultSchema, severitySchema } from './entry-schema.js';
import { recordShared } from './shared.js';
import { toEntry } from './to-entry.js';

/** Something that happened in the host. */
export interface HostEvent extends Partial<Pick<AuditEntry, 'targetId' | 'result' | 'severity'>> {
  /** The archive's own, such as `UPDATE`, or any others. */
  actionType: string;
  targetType: string;
  details?: object;
  /** The entity's fields. Those that differ are recorded in `details.changes`. */
  before?: object;
  after?: object;
  /** Names of fields, at any depth, whose values are recorded as `***`. */
  hidden?: readonly string[];
  /** On the host's handle only. On an actor's, they are the actor's. */
  actor?: string;
  origin?: Origin;
}

/** Gives more details for each of the host's events. They are redacted like the event's own, which win. */
export type Enricher = (
  event: Readonly<HostEvent>,
  context: { tenantId: string; actor: string; origin: Origin },
) => object | undefined | Promise<object | undefined>;

const MAX_DETAILS_BYTES = 64 * 1024;
const MAX_DEPTH = 32;
const HIDDEN = '***';
/** On a key in lower case, without its punctuation. */
const SECRET_KEY =
  /pass(word|phrase|wd|$)|pwd|^(pin|otp|auth)$|secret|token|jwt|authorization|cookie|credential|(api|private|access|signing|account|encryption|master)key/;
const URL_PASSWORD = /(:\/\/[^\s:/@]{0,256}:)[^\s/@]{1,256}@/g;

const object = z.custom<object>(
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
  'Expected an object',
);
const note = (maxLength: number): z.ZodString => z.string().overwrite(cleanText).max(maxLength);

const eventSchema = z.strictObject({
  actionType: identifierField(63),
  targetType: identifierField(63),
  targetId: note(500).nullable().default(null),
  result: resultSchema.optional(),
  severity: severitySchema.optional(),
  details: object.optional(),
  before: object.optional(),
  after: object.optional(),
  hidden: z.array(z.string()).default([]),
  actor: note(600).min(1).optional(),
  origin: originSchema,
});

/** Verifying takes these entries for the archive's own word. */
function isReserved({ actionType, targetType }: HostEvent): boolean {
  return (
    [AUDIT_LOG, 'LegalHold'].includes(targetType) ||
    ['IMPORT IngestionSource', 'DELETE ArchivedEmail'].includes(`${actionType} ${targetType}`)
  );
}

export async function recordHostEvent(scope: Scope, input: HostEvent): Promise<AuditEntry> {
  const { details, before, after, hidden, actor, origin, ...fields } = parseOptions(eventSchema, input, 'audit event');
  if (isReserved(fields))
    throw invalidField('targetType', 'Only the archive itself records this action on this type of target.');
  if (scope.caller && (actor !== undefined || input.origin))
    throw invalidField('actor', "An actor's handle records as that actor.");
  const own = scope.caller ? scope : { ...scope, actor: actor ?? scope.actor, origin };

  const names = new Set([...hidden, ...scope.audit.redactKeys].map(bare));
  const isSecret = (key: string): boolean => names.has(bare(key)) || SECRET_KEY.test(bare(key));
  const all = masked({ ...(await enrich(own, input)), ...asJson(details ?? {}, 'details') }, isSecret) as JsonObject;
  if (before || after) all.changes = changesOf(asJson(before ?? {}, 'before'), asJson(after ?? {}, 'after'), isSecret);
  if (Buffer.byteLength(JSON.stringify(all)) > MAX_DETAILS_BYTES) {
    throw new MailkeepError(
      'TOO_LARGE',
      `The details of an audit event may have at most ${MAX_DETAILS_BYTES} bytes as JSON.`,
    );
  }
  return toEntry(scope.tenantId, await recordShared(own, { ...fields, details: all } as AuditEvent));
}

/** An enricher that fails must not cost the entry. */
async function enrich(
  { audit, tenantId, actor, origin, events, signal }: Scope,
  event: HostEvent,
): Promise<JsonObject> {
  const added: JsonObject = {};
  for (const enricher of audit.enrichers) {
    try {
      Object.assign(
        added,
        asJson((await untilAborted(signal, async () => enricher(event, { tenantId, actor, origin }))) ?? {}, 'details'),
      );
    } catch (error) {
      added.enricherFailed = true;
      if (!signal.aborted) events.fail(error, tenantId, 'An audit enricher failed');
    }
  }
  return added;
}

function bare(key: string): string {
  return key.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** As `JSON.stringify` reads it, but without losing what that would silently turn into `{}`. */
function asJson(value: object, field: string): JsonObject {
  const replace = (_key: string, part: unknown): unknown => {
    if (typeof part === 'bigint') return String(part);
    if (part instanceof Error) return { name: part.name, message: part.message };
    if (part instanceof Map || part instanceof Headers || part instanceof URLSearchParams)
      return Object.fromEntries(part);
    return part instanceof Set ? [...part] : part;
  };
  try {
    return Object(JSON.parse(JSON.stringify(value, replace)));
  } catch (error) {
    throw invalidField(field, `${field} cannot be recorded as JSON: ${messageOf(error)}`);
  }
}

function masked(value: Json, isSecret: (key: string) => boolean, depth = 0): Json {
  if (typeof value === 'string') return value.replace(URL_PASSWORD, `$1${HIDDEN}@`);
  if (value === null || typeof value !== 'object') return value;
  if (depth >= MAX_DEPTH) throw invalidField('details', `The details are nested over ${MAX_DEPTH} deep.`);
  if (Array.isArray(value)) {
    // Headers often come as a list of pairs.
    const isSecretPair = (part: Json): part is [string, Json] =>
      Array.isArray(part) && part.length === 2 && typeof part[0] === 'string' && isSecret(part[0]);
    return value.map((part) => (isSecretPair(part) ? [part[0], HIDDEN] : masked(part, isSecret, depth + 1)));
  }
  const entries = Object.entries(value).map(([key, part]) => [
    key,
    isSecret(key) && part !== null ? HIDDEN : masked(part, isSecret, depth + 1),
  ]);
  return Object.fromEntries(entries);
}

/** Compared before they are masked, so that a changed secret shows as changed. */
function changesOf(before: JsonObject, after: JsonObject, isSecret: (key: string) => boolean): JsonObject {
  const [old, now] = [before, after].map((side) => new Map(Object.entries(masked(side, isSecret) as JsonObject)));
  const changed = Object.keys({ ...before, ...after }).filter(
    (field) => !isDeepStrictEqual(before[field], after[field]),
  );
  return Object.fromEntries(
    changed.map((field) => [field, { before: old?.get(field) ?? null, after: now?.get(field) ?? null }]),
  );
}
