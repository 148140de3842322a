import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const data = process.env.MAILKEEP_TEST_DATA;
const load = (name) => JSON.parse(readFileSync(join(data, 'api-specs', `${name}.discovery.json`), 'utf8'));
const methodsIn = (node) => [
  ...Object.values(node.methods ?? {}),
  ...Object.values(node.resources ?? {}).flatMap(methodsIn),
];

const methods = (data ? ['gmail-v1', 'google-admin-directory-v1'] : []).map(load).flatMap((api) =>
  methodsIn(api)
    .filter(({ httpMethod }) => httpMethod === 'GET')
    .map((method) => ({
      ...method,
      api,
      pattern: new RegExp(`^/${(method.flatPath ?? method.path).replace(/\{.*?\}/g, '[^/]+')}$`),
    })),
);

export const hasDiscovery = Boolean(data);

function shapeFaults(api, given, value, at) {
  if (!given) return [`${at} is no field`];
  const schema = given.$ref ? api.schemas[given.$ref] : given;
  const type = Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value;
  if (type !== schema.type) return [`${at} is no ${schema.type}`];
  if (type === 'array') return value.flatMap((item) => shapeFaults(api, schema.items, item, at));
  if (type !== 'object') return schema.enum?.includes(value) === false ? [`${at} may not be ${value}`] : [];
  return Object.entries(value).flatMap(([name, item]) =>
    shapeFaults(api, schema.properties[name], item, `${at}.${name}`),
  );
}

/** Where a GET and its reply depart from Google's discovery files. */
export function discoveryFaults(url, status, body) {
  if (!hasDiscovery) return [];
  const method = methods.find(({ pattern }) => pattern.test(url.pathname));
  if (!method) return [`${url.pathname} is no method`];
  const faults = [...url.searchParams].flatMap(([name, value]) => {
    const rule = method.parameters[name];
    const fits =
      rule?.location === 'query' &&
      (rule.repeated || url.searchParams.getAll(name).length === 1) &&
      (rule.enum?.includes(value) ?? true) &&
      ({ integer: /^\d+$/, boolean: /^(true|false)$/ }[rule.type] ?? /./).test(value) &&
      !(Number(value) > Number(rule.maximum));
    return fits ? [] : `${method.id} takes no ${name}=${value}`;
  });
  return status === 200 ? [...faults, ...shapeFaults(method.api, method.response, body, method.id)] : faults;
}
