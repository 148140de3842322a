import { hostname } from 'node:os';
import type { ConnectionOptions } from 'node:tls';
import { type AuditEntry, type AuditLineFormat, formatAuditEntry, parseOptions, type Sink } from '@mailkeep/core';
import { z } from 'zod';
import { sendDatagrams, sendStream } from './transport.js';

/** The collector to which `syslogSink()` sends the audit entries. Only `tls` encrypts them. */
export interface SyslogSinkOptions {
  host: string;
  /** Default: 6514 for TLS, and otherwise 514. */
  port?: number;
  /** Default: `tcp`. */
  transport?: 'tcp' | 'tls' | 'udp';
  /** For `tls.connect`, such as `ca`, `cert` and `key`. */
  tls?: ConnectionOptions;
  /** Default: `json`. */
  format?: AuditLineFormat;
  /** How messages are told apart on TCP and TLS (RFC 6587). Default: `octet-counting`. */
  framing?: 'octet-counting' | 'newline';
  /** From 0 to 23. Default: 13, log audit. */
  facility?: number;
  /** Default: this machine's, and `mailkeep`. */
  hostname?: string;
  appName?: string;
  /** A larger entry goes without its details. Default: 8,000, which rsyslog takes whole; for UDP 2,048. */
  maxMessageBytes?: number;
  /** Default: `syslog`. */
  name?: string;
}

const field = (maxLength: number): z.ZodString =>
  z
    .string()
    .max(maxLength)
    .regex(/^[!-~]+$/, 'Expected printable ASCII without spaces');

const optionsSchema = z
  .strictObject({
    host: z.string().min(1),
    port: z.int().min(1).max(65_535).optional(),
    transport: z.enum(['tcp', 'tls', 'udp']).default('tcp'),
    tls: z.custom<ConnectionOptions>((value) => typeof value === 'object').optional(),
    format: z.enum(['json', 'cef', 'leef']).default('json'),
    framing: z.enum(['octet-counting', 'newline']).default('octet-counting'),
    facility: z.int().min(0).max(23).default(13),
    hostname: field(255).optional(),
    appName: field(48).default('mailkeep'),
    maxMessageBytes: z.int().min(2048).optional(),
    name: z.string().default('syslog'),
  })
  .refine(({ tls, transport }) => !tls || transport === 'tls', { path: ['tls'], error: "Also set transport: 'tls'" })
  .refine(
    ({ transport, maxMessageBytes = 0 }) => transport !== 'udp' || maxMessageBytes <= 65_000,
    'A datagram holds at most 65,000 bytes',
  );

const SEVERITY = { info: 6, warning: 4, critical: 2 };

const printable = (text: string, maxLength: number): string => text.replace(/[^!-~]/g, '_').slice(0, maxLength) || '-';

/** One RFC 5424 message for each entry. */
export function syslogSink(input: SyslogSinkOptions): Sink {
  const options = parseOptions(optionsSchema, input, 'syslogSink options');
  const { name, host, transport, format, framing, facility, appName } = options;
  const { port = transport === 'tls' ? 6514 : 514, maxMessageBytes = transport === 'udp' ? 2048 : 8000 } = options;
  const tls = transport === 'tls' ? (options.tls ?? {}) : undefined;

  const framed = (message: string): string =>
    framing === 'newline' ? `${message}\n` : `${Buffer.byteLength(message)} ${message}`;
  return {
    name,
    async write(_tenantId, entries, signal) {
      signal.throwIfAborted();
      const origin = `${printable(options.hostname ?? hostname(), 255)} ${appName} -`;
      const messageOf = (entry: AuditEntry): string => {
        const header = `<${facility * 8 + SEVERITY[entry.severity]}>1 ${entry.timestamp} ${origin} ${printable(entry.actionType, 32)} - `;
        return header + formatAuditEntry(entry, format, { maxBytes: maxMessageBytes - header.length });
      };
      const messages = entries.map(messageOf);
      if (transport === 'udp') await sendDatagrams({ host, port }, messages, signal);
      else await sendStream({ host, port, tls }, messages.map(framed).join(''), signal);
    },
  };
}
