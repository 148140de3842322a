import { refuse, serve } from './serve.js';
import { loadSpec } from './spec.js';

export const checkQdrant = loadSpec('qdrant.openapi.json');
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const ORDERS = { lt: (a, b) => a < b, lte: (a, b) => a <= b, gt: (a, b) => a > b, gte: (a, b) => a >= b };

/** In strict mode: a field must have an index of the type that it is compared with. */
function compile(condition, indexes) {
  const key = condition.key ?? condition.is_empty?.key;
  if (!key) {
    const [must, should, mustNot] = [condition.must, condition.should, condition.must_not].map((parts = []) =>
      parts.map((part) => compile(part, indexes)),
    );
    return (payload) => {
      const passes = (test) => test(payload);
      return must.every(passes) && !mustNot.some(passes) && (should.length === 0 || should.some(passes));
    };
  }
  const { match, range } = condition;
  const wanted = match ? (match.any ?? [match.value]) : Object.values(range ?? {});
  const type = indexes[key]?.data_type;
  const fits = (value) => (type === 'keyword' ? typeof value === 'string' && !range : Number.isInteger(value));
  if (!type || !wanted.every(fits)) refuse(400, `Bad request: Index required but not found for "${key}"`);
  const values = (payload) => [payload[key] ?? []].flat();
  if (condition.is_empty) return (payload) => values(payload).length === 0;
  const among = new Set(wanted);
  const inRange = (value) => Object.entries(range).every(([op, bound]) => ORDERS[op](value, bound));
  return (payload) => values(payload).some((value) => (match ? among.has(value) : inRange(value)));
}

function unit({ vectors }, name, values) {
  if (!vectors[name]) refuse(400, `Wrong input: Not existing vector name error: ${name}`);
  if (values.length !== vectors[name].size) refuse(400, 'Wrong input: Vector dimension error');
  const length = Math.hypot(...values) || 1;
  return values.map((value) => Math.fround(value / length));
}

function passing({ points, indexes }, filter = {}) {
  const test = compile(filter, indexes);
  return [...points.values()].filter(({ payload }) => test(payload));
}

const shown = ({ id, payload, vector }, { with_payload: keys, with_vector }) => ({
  id,
  ...(keys && { payload: Object.fromEntries(keys.map((key) => [key, payload[key]])) }),
  ...(with_vector && { vector }),
});

const READS = {
  'GET ': ({ vectors, metadata, indexes }) => ({
    ...{ status: 'green', optimizer_status: 'ok', segments_count: 1, payload_schema: indexes },
    config: {
      ...{ params: { vectors }, metadata, hnsw_config: { m: 16, ef_construct: 100, full_scan_threshold: 10_000 } },
      optimizer_config: { default_segment_number: 0, flush_interval_sec: 5 },
    },
  }),
  'POST /points': ({ points }, body) => body.ids.flatMap((id) => points.get(id) ?? []).map((one) => shown(one, body)),
  'POST /points/count': (collection, { filter }) => ({ count: passing(collection, filter).length }),
  'POST /points/scroll'(collection, body) {
    const rest = passing(collection, body.filter).filter(({ id }) => id >= (body.offset ?? ''));
    const page = rest.sort((a, b) => (a.id < b.id ? -1 : 1)).splice(0, body.limit ?? 10);
    return { points: page.map((point) => shown(point, body)), next_page_offset: rest[0]?.id ?? null };
  },
  'POST /points/query'(collection, body) {
    const query = unit(collection, body.using, body.query);
    const hits = passing(collection, body.filter).map((point) => ({
      ...{ ...shown(point, body), version: 1 },
      score: point.vector[body.using].reduce((sum, value, i) => sum + value * query[i], 0),
    }));
    return { points: hits.sort((a, b) => b.score - a.score).slice(0, body.limit ?? 10) };
  },
};

const CHANGES = {
  'PUT /index'({ indexes }, { field_name, field_schema }) {
    indexes[field_name] = { data_type: field_schema.type ?? field_schema, points: 0 };
  },
  'PUT /vectors'({ vectors }, { dense }, name) {
    if (vectors[name]) refuse(409, `Wrong input: Vector ${name} already exists`);
    vectors[name] = dense;
  },
  'PUT /points'(collection, { points }) {
    for (const { id, vector, payload } of points) {
      if (!UUID.test(id) && !Number.isInteger(id)) refuse(400, `Format error: ${id} is not a valid point ID`);
      const named = Object.entries(vector).map(([name, values]) => [name, unit(collection, name, values)]);
      collection.points.set(id, { id, payload, vector: Object.fromEntries(named) });
    }
  },
  'POST /points/delete'({ points }, body) {
    for (const id of body.points) points.delete(id);
  },
};

/** Qdrant's REST API, in strict mode, with the key `key`. A change that is not waited for is never applied. */
export async function qdrantDouble({ maxRequestBytes = 32 * 1024 * 1024 } = {}) {
  const collections = new Map();
  function route({ method, url, headers, body, size }) {
    if (headers['api-key'] !== 'key') refuse(401, 'Invalid API key or JWT');
    if (size > maxRequestBytes) refuse(400, `Payload error: JSON payload (${size} bytes) is larger than allowed`);
    const [, name, rest] = /^\/collections\/([^/]+)(.*)$/.exec(url.pathname) ?? refuse(404, 'Not found');
    const action = `${method} ${rest.replace(/^(\/vectors)\/.*/, '$1')}`;
    if (action === 'GET /exists') return { exists: collections.has(name) };
    if (action === 'DELETE ') return collections.delete(name);
    if (action === 'PUT ') {
      if (collections.has(name)) refuse(409, `Wrong input: Collection \`${name}\` already exists!`);
      collections.set(name, { ...structuredClone(body), indexes: {}, points: new Map() });
      return true;
    }
    const collection = collections.get(name) ?? refuse(404, `Not found: Collection \`${name}\` doesn't exist!`);
    if (READS[action]) return READS[action](collection, body);
    if (url.searchParams.get('wait') !== 'true') return { operation_id: 1, status: 'acknowledged' };
    if (double.isSlow) return { operation_id: 1, status: 'wait_timeout' };
    CHANGES[action](collection, body, rest.split('/')[2]);
    return { operation_id: 1, status: 'completed' };
  }
  const double = await serve({
    answer: (request) => ({ result: route(request), status: 'ok', time: 0 }),
    errorBody: (error) => ({ status: { error }, time: 0 }),
    // A request to a wrong path is a test's own doing.
    checkSpec: (request, ...rest) => (request.url.pathname.startsWith('/wrong') ? [] : checkQdrant?.(request, ...rest)),
  });
  return Object.assign(double, { collections, isSlow: false });
}
