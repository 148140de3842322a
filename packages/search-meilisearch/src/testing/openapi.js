import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';

const data = process.env.MAILKEEP_TEST_DATA;
const api = data && JSON.parse(readFileSync(join(data, 'api-specs', 'meilisearch.openapi.json'), 'utf8'));
const ajv = new Ajv2020({ strict: false, validateFormats: false, validateSchema: false });
if (api) {
  // The description shows the server's wrapper around this list. On the wire it is the list alone, as for a GET.
  const { schemas } = api.components;
  schemas.AttributePatterns = schemas.AttributePatterns.properties?.patterns ?? schemas.AttributePatterns;
  ajv.addSchema({ components: api.components, paths: api.paths }, 'api');
}

export const hasOpenApi = Boolean(api);

// A fixed segment goes before a parameter.
const routes = Object.keys(api?.paths ?? {})
  .sort((a, b) => a.split('{').length - b.split('{').length)
  .map((path) => ({ path, pattern: new RegExp(`^${path.replace(/\{.*?\}/g, '[^/]+')}$`) }));

function shapeFaults(steps, value) {
  const pointer = steps.map((step) => encodeURIComponent(step.replaceAll('/', '~1'))).join('/');
  const validate = ajv.getSchema(`api#/${pointer}`);
  if (!validate) return [`${steps.join(' ')} is not described`];
  return validate(value) ? [] : [`${steps.join(' ')}: ${ajv.errorsText(validate.errors)}`];
}

/** Where a request and its reply depart from Meilisearch's API description. */
export function openApiFaults(method, url, body, status, reply) {
  if (!api) return [];
  const path = routes.find(({ pattern }) => pattern.test(url.pathname))?.path;
  const operation = api.paths[path]?.[method.toLowerCase()];
  if (!operation) return [`${method} ${url.pathname} is no operation`];
  const at = ['paths', path, method.toLowerCase()];
  const json = ['content', 'application/json', 'schema'];
  const names = (operation.parameters ?? []).map(({ name }) => name);
  return [
    ...[...url.searchParams.keys()].filter((name) => !names.includes(name)).map((name) => `${path} takes no ${name}`),
    ...(body === undefined ? [] : shapeFaults([...at, 'requestBody', ...json], body)),
    ...shapeFaults(
      status < 300 ? [...at, 'responses', String(status), ...json] : ['components', 'schemas', 'ResponseError'],
      reply,
    ),
  ];
}
