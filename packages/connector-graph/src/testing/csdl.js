import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const SCALARS = {
  'Edm.String': (value) => typeof value === 'string',
  'Edm.Boolean': (value) => typeof value === 'boolean',
  'Edm.Int32': Number.isInteger,
  'Edm.DateTimeOffset': (value) => /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value),
};

const elementOf = (type) => /^Collection\((.*)\)$/.exec(type)?.[1];

function fits(type, value) {
  const element = elementOf(type);
  return element
    ? Array.isArray(value) && value.every((one) => fits(element, one))
    : value === null || SCALARS[type]?.(value);
}

/** Gives a function that lists where a request and its reply depart from Microsoft's schema, if that is at hand. */
export function loadSchemaCheck(dir = process.env.MAILKEEP_TEST_DATA) {
  if (!dir) return undefined;
  const xml = readFileSync(join(dir, 'api-specs/msgraph-v1.0-mail-extract.csdl.xml'), 'utf8');
  const types = new Map();
  for (const [, name, rest, body = ''] of xml.matchAll(
    /<EntityType Name="(\w+)"([^>]*?)(?:\/>|>(.*?)<\/EntityType>)/gs,
  )) {
    const members = [...body.matchAll(/<(Property|NavigationProperty) Name="(\w+)" Type="([^"]+)"/g)];
    types.set(`graph.${name}`, { base: /BaseType="([^"]+)"/.exec(rest)?.[1], members });
  }
  const member = (type, kind, name) => {
    const { base, members = [] } = types.get(type) ?? {};
    return members.find((one) => one[1] === kind && one[2] === name)?.[3] ?? (base && member(base, kind, name));
  };
  const deltas = [...xml.matchAll(/<Function Name="delta"[^>]*>\s*<Parameter [^>]*Type="([^"]+)"/g)].map(
    (one) => one[1],
  );

  return ([first, ...segments], select, body) => {
    let type = { me: 'graph.user', users: 'Collection(graph.user)' }[first];
    for (const segment of segments) {
      if (segment === 'delta') type = deltas.includes(type) ? type : undefined;
      else if (segment !== '$value') type = elementOf(type) ?? member(type, 'NavigationProperty', segment);
    }
    if (!type) return [`no path ${[first, ...segments].join('/')}`];
    const entity = elementOf(type) ?? type;
    const faults = select.filter((name) => !member(entity, 'Property', name)).map((name) => `no ${entity}.${name}`);
    for (const one of body ? (elementOf(type) ? body.value : [body]) : []) {
      const own = one['@odata.type']?.replace('#microsoft.', '') ?? entity;
      for (const [name, value] of Object.entries(one))
        if (!name.startsWith('@') && !fits(member(own, 'Property', name), value)) faults.push(`bad ${own}.${name}`);
    }
    return faults;
  };
}
