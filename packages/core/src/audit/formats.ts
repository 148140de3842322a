import { isIP } from 'node:net';
import manifest from '../../package.json' with { type: 'json' };
import { cutToBytes } from '../text.js';
import type { AuditEntry } from './entry.js';

/** How an audit entry is written as one line: as JSON, ArcSight's CEF or QRadar's LEEF. */
export type AuditLineFormat = 'json' | 'cef' | 'leef';

const PRODUCT = `Mailkeep|Mailkeep|${manifest.version}`;
const SEVERITY = { info: 3, warning: 6, critical: 9 };
/** Control codes, and what some readers take for the end of a line. */
const UNSAFE = /[\p{Cc}\u2028\u2029]/gu;

/**
 * An entry as one line, without its end. If that has more than `maxBytes`, its details give way to their size, and
 * then its other texts are shortened; such a line no longer verifies.
 */
export function formatAuditEntry(entry: AuditEntry, format: AuditLineFormat, { maxBytes = Infinity } = {}): string {
  const fits = (line: string): boolean => line.length * 3 <= maxBytes || Buffer.byteLength(line) <= maxBytes;
  const whole = FORMATS[format](entry);
  if (fits(whole)) return whole;
  const lean = { ...entry, details: { omittedBytes: Buffer.byteLength(JSON.stringify(entry.details)) } };
  const line = FORMATS[format](lean);
  if (fits(line)) return line;
  const texts = (['actorIdentifier', 'actorIp', 'targetId', 'correlationId', 'traceId'] as const).map((field) => {
    const value = entry[field];
    return [field, value && cutToBytes(value, 64)];
  });
  return FORMATS[format]({ ...lean, ...Object.fromEntries(texts) });
}

function jsonText(value: unknown, also = UNSAFE): string {
  return JSON.stringify(value).replace(
    also,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function pairs(values: Record<string, string | number | null | false>, clean: (value: string) => string): string[] {
  return Object.entries(values).flatMap(([key, value]) =>
    value === null || value === false || value === '' ? [] : `${key}=${clean(String(value))}`,
  );
}

function cef(entry: AuditEntry): string {
  const header = (text: string): string => text.replace(UNSAFE, ' ').replace(/[\\|]/g, '\\$&');
  const value = (text: string): string =>
    text
      .replace(/[\\=]/g, '\\$&')
      .replace(UNSAFE, (character) => ({ '\n': '\\n', '\r': '\\r', '\t': '\t' })[character] ?? ' ');
  const custom = {
    tenantId: entry.tenantId,
    targetType: entry.targetType,
    targetId: entry.targetId,
    correlationId: entry.correlationId,
    traceId: entry.traceId,
    details: jsonText(entry.details),
  };
  const labelled = Object.entries(custom).flatMap(([label, text], i) =>
    text ? pairs({ [`cs${i + 1}Label`]: label, [`cs${i + 1}`]: text }, value) : [],
  );
  const family = isIP(entry.actorIp ?? '');
  const extension = [
    ...pairs(
      { rt: Date.parse(entry.timestamp), externalId: entry.id, act: entry.actionType, outcome: entry.result },
      value,
    ),
    ...pairs(
      { suser: entry.actorIdentifier, src: family === 4 && entry.actorIp, c6a2: family === 6 && entry.actorIp },
      value,
    ),
    ...labelled,
    // The last value loses trailing spaces, and a hash has none.
    ...pairs({ flexString1Label: 'currentHash', flexString1: entry.currentHash }, value),
  ];
  const names = [`${entry.actionType}:${entry.targetType}`, `${entry.actionType} ${entry.targetType}`].map(header);
  return ['CEF:0', PRODUCT, ...names, SEVERITY[entry.severity], extension.join(' ')].join('|');
}

/** LEEF has no escapes, so its delimiters become spaces; within the details they become JSON's escapes. */
function leef(entry: AuditEntry): string {
  const value = (text: string): string => text.replace(UNSAFE, ' ').replace(/[|^]/g, ' ');
  const { id, tenantId, actionType, targetType, targetId, result, correlationId, traceId, currentHash } = entry;
  const attributes = {
    ...{ devTime: Date.parse(entry.timestamp), sev: SEVERITY[entry.severity], cat: targetType },
    ...{ usrName: entry.actorIdentifier, src: isIP(entry.actorIp ?? '') !== 0 && entry.actorIp },
    ...{ auditId: id, tenantId, action: actionType, targetId, result, correlationId, traceId },
    ...{ details: jsonText(entry.details, /[\p{Cc}\u2028\u2029|^]/gu), currentHash },
  };
  return ['LEEF:1.0', PRODUCT, value(`${actionType}:${targetType}`), pairs(attributes, value).join('\t')].join('|');
}

const FORMATS: Record<AuditLineFormat, (entry: AuditEntry) => string> = { json: (entry) => jsonText(entry), cef, leef };
