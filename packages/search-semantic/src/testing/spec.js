import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';

const data = process.env.MAILKEEP_TEST_DATA;

/** Ajv reads OpenAPI's `nullable` only beside a `type`. A field that a schema does not name is taken for a mistake. */
function tighten(_key, node) {
  if (node?.nullable === true && !node.type) return { type: 'null' };
  return node?.type === 'object' && node.properties ? { additionalProperties: false, ...node } : node;
}

/** Gives a function that lists where an exchange departs from an OpenAPI file; `undefined` without MAILKEEP_TEST_DATA. */
export function loadSpec(file) {
  if (!data) return undefined;
  const text = readFileSync(join(data, 'api-specs', file), 'utf8');
  const { paths, components } = JSON.parse(file.endsWith('.json') ? text : JSON.stringify(parse(text)), tighten);
  const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false, inlineRefs: false });
  ajv.addSchema({ paths, components }, 'spec');
  const check = (value, ...place) => {
    const pointer = [...place, 'content', 'application/json', 'schema'].map((part) => part.replaceAll('/', '~1'));
    const validate = ajv.getSchema(`spec#/paths/${pointer.map(encodeURIComponent).join('/')}`);
    return validate(value) ? [] : [`${place.join(' ')}: ${ajv.errorsText(validate.errors).slice(0, 500)}`];
  };
  return ({ method, url, body }, status, reply) => {
    const verb = method.toLowerCase();
    const fits = (path) => paths[path][verb] && new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}$`).test(url.pathname);
    const path = Object.keys(paths).find(fits);
    if (!path) return [`${method} ${url.pathname} is not described`];
    const { parameters = [], responses } = paths[path][verb];
    const response = [String(status), 'default'].find((key) => responses[key]);
    return [
      ...[...url.searchParams.keys()].filter((key) => !parameters.some(({ name }) => name === key)),
      ...(body ? check(body, path, verb, 'requestBody') : []),
      ...(response ? check(reply, path, verb, 'responses', response) : []),
    ];
  };
}
