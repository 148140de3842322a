import { randomUUID } from 'node:crypto';
import { MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import type { Method, Service } from '../service.js';
import { PAYLOAD_INDEXES } from './filter.js';

interface CollectionState {
  identity: string;
  /** Also the name of its vector, so that a process with another model cannot write into it. */
  space: string;
  /** The length of its vectors, once it has had one. */
  size: number | undefined;
  indexed: string[];
}

const infoSchema = z.object({
  config: z.object({
    params: z.object({ vectors: z.record(z.string(), z.unknown()).nullish() }),
    metadata: z.object({ mailkeep: z.object({ identity: z.string(), space: z.string() }).optional() }).nullish(),
  }),
  payload_schema: z.record(z.string(), z.unknown()),
});

/** One collection. Its identity is in its metadata, so the two are made and lost together. */
export class Collection {
  readonly #server: Service;
  readonly #name: string;

  constructor(server: Service, name: string) {
    this.#server = server;
    this.#name = name;
  }

  async call<T>(signal: AbortSignal, method: Method, path: string, result: z.ZodType<T>, body?: object): Promise<T> {
    const reply = await this.#server.send(signal, method, `/collections/${this.#name}${path}`, body);
    return this.#server.read(reply, z.object({ result })).result;
  }

  /** Resolves once the change is applied, not when it is queued. */
  async change(signal: AbortSignal, method: Method, path: string, body: object): Promise<void> {
    const { status } = await this.call(signal, method, `${path}?wait=true`, z.object({ status: z.string() }), body);
    if (status !== 'completed') throw new MailkeepError('UNAVAILABLE', `Qdrant has not applied a change: ${status}.`);
  }

  async state(signal: AbortSignal): Promise<CollectionState | undefined> {
    const reply = await this.#server.send(signal, 'GET', `/collections/${this.#name}`);
    if (reply.status === 404) {
      // A wrong url gives 404 too, and must not pass for an index with nothing to remove.
      const { exists } = await this.call(signal, 'GET', '/exists', z.object({ exists: z.boolean() }));
      if (!exists) return undefined;
    }
    const found = reply.status === 404 ? await this.call(signal, 'GET', '', infoSchema) : undefined;
    const { config, payload_schema } = found ?? this.#server.read(reply, z.object({ result: infoSchema })).result;
    const mark = config.metadata?.mailkeep;
    if (!mark) {
      throw new MailkeepError(
        'SEARCH_FAILED',
        `The Qdrant collection ${this.#name} was not made by Mailkeep, or the server is too old to keep its metadata. Name a collection that does not exist yet, on Qdrant 1.19 or later.`,
      );
    }
    const size = z.object({ size: z.int() }).safeParse(config.params.vectors?.[mark.space]).data?.size;
    return { ...mark, size, indexed: Object.keys(payload_schema) };
  }

  /** Makes the collection this space's. */
  async claim(signal: AbortSignal, space: string): Promise<CollectionState> {
    const old = await this.state(signal);
    if (old?.space === space) return old;
    if (old) await this.call(signal, 'DELETE', '', z.boolean());
    // With no vector yet: its length is not known until the model has answered.
    const body = { vectors: {}, metadata: { mailkeep: { identity: randomUUID(), space } } };
    const reply = await this.#server.send(signal, 'PUT', `/collections/${this.#name}`, body);
    // 409: another process was first.
    if (reply.status !== 409) this.#server.read(reply, z.object({ result: z.literal(true) }));
    const made = await this.state(signal);
    if (made?.space === space) return made;
    throw new MailkeepError(
      'UNAVAILABLE',
      `Another process uses the Qdrant collection ${this.#name} for another model.`,
    );
  }

  /** Adds what a collection needs before its first point. The vector comes last, so one that has it has every index. */
  async prepare(signal: AbortSignal, state: CollectionState, size: number): Promise<void> {
    for (const [field_name, field_schema] of Object.entries(PAYLOAD_INDEXES)) {
      if (!state.indexed.includes(field_name)) await this.change(signal, 'PUT', '/index', { field_name, field_schema });
    }
    if (state.size !== undefined) return;
    try {
      await this.change(signal, 'PUT', `/vectors/${state.space}`, { dense: { size, distance: 'Cosine' } });
    } catch (error) {
      // Another process may have been first.
      if ((await this.state(signal))?.size !== size) throw error;
    }
  }
}
