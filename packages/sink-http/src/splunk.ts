import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { formatAuditEntry, MailkeepError, parseOptions, type Sink } from '@mailkeep/core';
import { z } from 'zod';
import { type HttpOptions, httpSchema, inBodies, post, WRAPPER_BYTES } from './post.js';

/** Where `splunkSink()` posts the audit entries, and the metadata that Splunk files them under. */
export interface SplunkSinkOptions extends HttpOptions {
  /** Of the HTTP Event Collector, which `url` names with or without `/services/collector`. */
  token: string;
  index?: string;
  host?: string;
  /** Default: `mailkeep`. */
  source?: string;
  /** Default: `mailkeep:audit`. */
  sourcetype?: string;
}

const label = z.string().min(1).max(200);
const optionsSchema = httpSchema.extend({
  token: z.string().regex(/^[!-~]+$/, 'Expected the token alone'),
  index: label.optional(),
  host: label.optional(),
  source: label.default('mailkeep'),
  sourcetype: label.default('mailkeep:audit'),
});

const ACK_POLL_MS = 250;

/** Sends each entry as an event. With a token that has indexer acknowledgment, it waits until Splunk has indexed them. */
export function splunkSink(input: SplunkSinkOptions): Sink {
  const options = parseOptions(optionsSchema, input, 'splunkSink options');
  const { name = 'splunk', url, token, index, host, source, sourcetype, maxRequestBytes } = options;
  const base = `${url.replace(/(\/services\/collector(\/event)?(\/1\.0)?)?\/*$/, '')}/services/collector`;
  const headers = { authorization: `Splunk ${token}`, 'x-splunk-request-channel': randomUUID() };

  async function ask(path: string, body: string, signal: AbortSignal): Promise<Record<string, unknown>> {
    const text = await post(options, base + path, { headers, body, signal });
    try {
      return Object(JSON.parse(text));
    } catch {
      return {};
    }
  }

  return {
    name,
    async write(_tenantId, entries, signal) {
      const events = entries.map((entry) => {
        const about = JSON.stringify({ time: Date.parse(entry.timestamp) / 1000, host, source, sourcetype, index });
        return {
          line: `${about.slice(0, -1)},"event":${formatAuditEntry(entry, 'json', { maxBytes: maxRequestBytes - WRAPPER_BYTES })}}`,
        };
      });
      let awaited: unknown[] = [];
      for (const group of inBodies(events, maxRequestBytes)) {
        const { code, ackId, ackID } = await ask('/event', group.map(({ line }) => line).join('\n'), signal);
        // A proxy's login page answers 200 too.
        if (code !== 0) throw new MailkeepError('UNAVAILABLE', 'the answer is not that of an HTTP Event Collector');
        if ((ackId ?? ackID) !== undefined) awaited.push(ackId ?? ackID);
      }
      while (awaited.length > 0) {
        await setTimeout(ACK_POLL_MS, undefined, { signal });
        const { acks } = await ask('/ack', JSON.stringify({ acks: awaited }), signal);
        awaited = awaited.filter((id) => Object(acks)[String(id)] !== true);
      }
    },
  };
}
