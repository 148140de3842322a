import { createRequire } from 'node:module';
import type * as OpenTelemetry from '@opentelemetry/api';
import { isMailkeepError } from '../errors.js';

/** Where the API package keeps what a host has registered. */
const REGISTERED = Symbol.for('opentelemetry.js.api.1');
const NAME = 'mailkeep';

const COUNTERS = {
  'mailkeep.messages.archived': 'Messages stored, or met again as duplicates',
  'mailkeep.items.skipped': 'Items of a source that were excluded or failed',
  'mailkeep.messages.deleted': 'Messages deleted',
  'mailkeep.errors': 'Failures that no call could reject with',
};

/** Spans and metrics. The API package is not even loaded unless the host has registered a provider. */
export class Telemetry {
  #loaded: typeof OpenTelemetry | undefined;

  get #api(): typeof OpenTelemetry | undefined {
    if (REGISTERED in globalThis) this.#loaded ??= createRequire(import.meta.url)('@opentelemetry/api');
    return this.#loaded;
  }

  /** No attribute may come from mail or a query. */
  count(name: keyof typeof COUNTERS, value: number, attributes: Record<string, string | undefined>): void {
    if (value > 0)
      this.#api?.metrics.getMeter(NAME).createCounter(name, { description: COUNTERS[name] }).add(value, attributes);
  }

  /** `isRoot` is for background work, which must not hang under the span of whoever started it. */
  span<T>(operation: string, { tenantId, isRoot }: Traced, work: () => Promise<T>): Promise<T> {
    const api = this.#api;
    if (!api) return work();
    const attributes: OpenTelemetry.Attributes = { 'mailkeep.operation': operation };
    const options = { root: isRoot, attributes: { ...attributes, 'mailkeep.tenant': tenantId } };
    return api.trace.getTracer(NAME).startActiveSpan(`mailkeep: ${operation}`, options, async (span) => {
      const start = performance.now();
      try {
        return await work();
      } catch (error) {
        // Only the code, since a message may quote mail.
        attributes['error.type'] = isMailkeepError(error) ? error.code : '_OTHER';
        span.setAttributes(attributes).setStatus({ code: api.SpanStatusCode.ERROR });
        throw error;
      } finally {
        span.end();
        api.metrics
          .getMeter(NAME)
          .createHistogram('mailkeep.operation.duration', {
            unit: 's',
            advice: { explicitBucketBoundaries: [0.005, 0.025, 0.1, 0.25, 1, 5, 30, 300] },
          })
          .record((performance.now() - start) / 1000, attributes);
      }
    });
  }
}

interface Traced {
  tenantId?: string;
  isRoot?: boolean;
}
