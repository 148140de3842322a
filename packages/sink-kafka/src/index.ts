import { type AuditEntry, formatAuditEntry, MailkeepError, parseOptions, type Sink } from '@mailkeep/core';
import { groupByWeight } from '@mailkeep/core/plugin';
import type { BaseOptions, Producer } from '@platformatic/kafka';
import { z } from 'zod';

/** The topic stands in both places, so that the producers of kafkajs and of `@platformatic/kafka` fit. */
export interface KafkaProducer {
  send(request: {
    topic: string;
    acks: -1;
    messages: { topic: string; key: Buffer; value: Buffer }[];
  }): Promise<unknown>;
}

/** Give `brokers` or `producer`. */
export interface KafkaSinkOptions {
  topic: string;
  /** As `host:port`. */
  brokers?: readonly string[];
  /** With `brokers`: further options of `@platformatic/kafka`, such as `tls`, `sasl` and `autocreateTopics`. */
  connection?: Partial<Omit<BaseOptions, 'bootstrapBrokers'>>;
  /** The host's own, connected, which takes keys and values as bytes. It is left open. */
  producer?: KafkaProducer;
  /** Default: JSON, without the details if they would pass `maxMessageBytes`. */
  serialize?(entry: AuditEntry): string | Uint8Array | Promise<string | Uint8Array>;
  /** The most that one request carries. Default: 900,000, which a broker takes by default. */
  maxMessageBytes?: number;
  /** Default: `kafka`. */
  name?: string;
}

const isFunction = (value: unknown): boolean => typeof value === 'function';

const optionsSchema = z
  .strictObject({
    topic: z.string().regex(/^[\w.-]{1,249}$/, 'Expected letters, digits, dots, dashes and underscores'),
    brokers: z
      .array(z.string().regex(/^[^/]+:\d+$/, 'Expected host:port'))
      .min(1)
      .optional(),
    connection: z.custom<KafkaSinkOptions['connection']>((value) => typeof value === 'object').optional(),
    producer: z.custom<KafkaProducer>((value) => isFunction(Object(value).send), 'Expected a producer').optional(),
    serialize: z.custom<KafkaSinkOptions['serialize']>(isFunction, 'Expected a function').optional(),
    maxMessageBytes: z.int().min(8192).default(900_000),
    name: z.string().default('kafka'),
  })
  .refine(
    ({ brokers, connection, producer }) => (producer ? !brokers && !connection : brokers),
    'Give either brokers or a producer',
  );

/** For a record's own fields, beside its key and value. */
const RECORD_BYTES = 32;

/** One record for each entry, keyed by tenant, so that a tenant's entries stay in one partition and in order. */
export function kafkaSink(options: KafkaSinkOptions): Sink {
  const {
    name,
    topic,
    brokers = [],
    connection,
    producer,
    maxMessageBytes,
    ...rest
  } = parseOptions(optionsSchema, options, 'kafkaSink options');
  const { serialize = (entry) => formatAuditEntry(entry, 'json', { maxBytes: maxMessageBytes - 1024 }) } = rest;
  let own: Promise<Producer> | undefined;
  const open = async (): Promise<Producer> => {
    const { Producer } = await import('@platformatic/kafka');
    // The archive tries again from its cursor. A retry of the client's own could land behind a later batch.
    return new Producer({
      clientId: 'mailkeep',
      timeout: 30_000,
      ...connection,
      bootstrapBrokers: [...brokers],
      retries: 0,
    });
  };
  const close = async (): Promise<void> => {
    const closing = own;
    own = undefined;
    await closing?.then((client) => client.close(true)).catch(() => {});
  };

  return {
    name,
    async write(tenantId, entries, signal) {
      const key = Buffer.from(tenantId);
      const records = await Promise.all(
        entries.map(async (entry) => ({ topic, key, value: Buffer.from(await serialize(entry)) })),
      );
      for (const messages of groupByWeight(
        records,
        ({ value }) => key.length + value.length + RECORD_BYTES,
        maxMessageBytes,
      )) {
        signal.throwIfAborted();
        try {
          own ??= producer ? undefined : open();
          await (producer ? producer.send({ topic, acks: -1, messages }) : (await own)?.send({ acks: -1, messages }));
        } catch (cause) {
          // The next write starts afresh, with the brokers and leaders of that time.
          await close();
          throw new MailkeepError('UNAVAILABLE', `Kafka did not take the entries for ${topic}: ${rootCause(cause)}`, {
            cause,
          });
        }
      }
    },
    close,
  };
}

/** The client wraps its errors several times. */
function rootCause(error: unknown): string {
  const { errors, cause, message } = Object(error);
  const inner: unknown = errors?.[0] ?? cause;
  return inner instanceof Error ? rootCause(inner) : String(message ?? error);
}
