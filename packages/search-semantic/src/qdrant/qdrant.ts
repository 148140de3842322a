import { createHash } from 'node:crypto';
import { MailkeepError, parseOptions } from '@mailkeep/core';
import { z } from 'zod';
import { type ServiceOptions, service, serviceShape } from '../service.js';
import { checkLength, type Scope, type Vectors } from '../vectors.js';
import { Collection } from './collection.js';
import { toCondition, toPayload } from './filter.js';

/** What `qdrant()` takes: a server that the host runs, and the collection that keeps the vectors. */
export interface QdrantOptions extends ServiceOptions {
  /** One for each archive. It is made on first use, and made anew when the model changes. Default: `mailkeep`. */
  collection?: string;
  /** The server's limit on a request. Default: 32,000,000. */
  maxRequestBytes?: number;
}

const optionsSchema = z.strictObject({
  ...serviceShape,
  collection: z
    .string()
    .regex(/^\w[\w.-]{0,254}$/, 'Expected letters, digits, "_", "." and "-"')
    .default('mailkeep'),
  maxRequestBytes: z.int().min(1024).default(32_000_000),
});

const storedSchema = z.array(
  z.object({ payload: z.object({ hash: z.string() }), vector: z.record(z.string(), z.array(z.number())) }),
);
const hitsSchema = z.object({ points: z.array(z.object({ payload: z.object({ id: z.string() }) })) });
const scrollSchema = hitsSchema.extend({ next_page_offset: z.string().nullish() });

/** Vectors in a Qdrant collection. */
export function qdrant(options: QdrantOptions): Vectors {
  const { collection: name, apiKey, maxRequestBytes, ...rest } = parseOptions(optionsSchema, options, 'qdrant options');
  const server = service('Qdrant', rest, apiKey ? { 'api-key': apiKey } : {});
  const collection = new Collection(server, name);

  /** `undefined` while the collection has no vectors of this space. */
  async function sizeOf({ signal, space }: Scope): Promise<number | undefined> {
    const state = await collection.state(signal);
    return state?.space === space ? state.size : undefined;
  }

  async function upsert(signal: AbortSignal, points: object[]): Promise<void> {
    if (Buffer.byteLength(JSON.stringify({ points })) <= maxRequestBytes)
      return collection.change(signal, 'PUT', '/points', { points });
    if (points.length === 1)
      throw new MailkeepError('INVALID_INPUT', `A message's fields and vector are larger than maxRequestBytes.`);
    await upsert(signal, points.slice(0, points.length >> 1));
    await upsert(signal, points.slice(points.length >> 1));
  }

  return {
    name: 'qdrant',
    close: server.close,
    identity: async (space, signal) => (await collection.claim(signal, space)).identity,
    async get(scope, ids) {
      if (!(await sizeOf(scope))) return [];
      const points = await collection.call(scope.signal, 'POST', '/points', storedSchema, {
        ids: ids.map((id) => pointId(scope, id)),
        with_payload: ['hash'],
        with_vector: true,
      });
      return points.flatMap(({ payload: { hash }, vector: { [scope.space]: values } }) =>
        values ? [{ hash, vector: Float32Array.from(values) }] : [],
      );
    },
    async put(scope, entries) {
      const { signal, space, tenantId } = scope;
      const state = await collection.claim(signal, space);
      if (state.size) checkLength(entries[0]?.vector, state.size);
      await collection.prepare(signal, state, entries[0]?.vector.length ?? 0);
      const points = entries.map(({ fields, hash, vector }) => ({
        id: pointId(scope, fields.id),
        vector: { [space]: [...vector] },
        payload: { ...toPayload(fields), tenantId, hash },
      }));
      await upsert(signal, points);
    },
    async remove(scope, ids) {
      if (!(await collection.state(scope.signal))) return;
      await collection.change(scope.signal, 'POST', '/points/delete', { points: ids.map((id) => pointId(scope, id)) });
    },
    async count(scope) {
      if (!(await sizeOf(scope))) return 0;
      const body = { filter: { must: [ofTenant(scope)] }, exact: true };
      return (await collection.call(scope.signal, 'POST', '/points/count', z.object({ count: z.int() }), body)).count;
    },
    async *scan(scope) {
      if (!(await sizeOf(scope))) return;
      let offset: string | undefined;
      do {
        const body = { filter: { must: [ofTenant(scope)] }, limit: 1000, with_payload: ['id'], offset };
        const page = await collection.call(scope.signal, 'POST', '/points/scroll', scrollSchema, body);
        offset = page.next_page_offset ?? undefined;
        yield page.points.map(({ payload }) => payload.id);
      } while (offset);
    },
    async nearest(scope, vector, filter, limit) {
      const condition = toCondition(filter);
      const size = condition && (await sizeOf(scope));
      if (!size) return [];
      checkLength(vector, size);
      const { points } = await collection.call(scope.signal, 'POST', '/points/query', hitsSchema, {
        ...{ query: [...vector], using: scope.space, limit, with_payload: ['id'] },
        filter: { must: condition === true ? [ofTenant(scope)] : [ofTenant(scope), condition] },
      });
      return points.map(({ payload }) => payload.id);
    },
  };
}

function ofTenant({ tenantId }: Scope): object {
  return { key: 'tenantId', match: { value: tenantId } };
}

/** Qdrant takes only numbers and UUIDs, and two tenants may have the same id. */
function pointId({ tenantId }: Scope, id: string): string {
  const hex = createHash('sha256').update(`${id} ${tenantId}`).digest('hex');
  return hex.slice(0, 32).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
