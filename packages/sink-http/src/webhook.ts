import { createHmac } from 'node:crypto';
import { formatAuditEntry, parseOptions, type Sink } from '@mailkeep/core';
import { z } from 'zod';
import { type HttpOptions, httpSchema, inBodies, post, WRAPPER_BYTES } from './post.js';

/** Where `webhookSink()` posts the audit entries, and the secret by which the receiver checks them. */
export interface WebhookSinkOptions extends HttpOptions {
  /** Signs each request. At least 16 characters; after `whsec_`, they are base64. */
  secret: string;
  headers?: Record<string, string>;
}

const optionsSchema = httpSchema.extend({
  secret: z.string().min(16),
  headers: z.record(z.string(), z.string()).default({}),
});

/** Posts `{ type, tenantId, entries }`, signed as Standard Webhooks describes. */
export function webhookSink(input: WebhookSinkOptions): Sink {
  const options = parseOptions(optionsSchema, input, 'webhookSink options');
  const { name = 'webhook', url, secret, maxRequestBytes } = options;
  const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice('whsec_'.length), 'base64') : secret;
  return {
    name,
    async write(tenantId, entries, signal) {
      const maxBytes = maxRequestBytes - WRAPPER_BYTES;
      const lines = entries.map((entry) => ({ entry, line: formatAuditEntry(entry, 'json', { maxBytes }) }));
      for (const group of inBodies(lines, maxRequestBytes)) {
        const body = `{"type":"mailkeep.audit","tenantId":${JSON.stringify(tenantId)},"entries":[${group.map(({ line }) => line).join(',')}]}`;
        // The same for the same entries, so that a receiver can pass a repeat over.
        const id = `audit_${group[0]?.entry.id}_${group.at(-1)?.entry.currentHash}`;
        const timestamp = String(Math.floor(Date.now() / 1000));
        const signature = `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`;
        const headers = {
          ...options.headers,
          'webhook-id': id,
          'webhook-timestamp': timestamp,
          'webhook-signature': signature,
        };
        await post(options, url, { headers, body, signal });
      }
    },
  };
}
