import { carried } from './carried.js';

/** The host's own, and needed by one subpath each. Any range would keep hosts on other versions from installing at all. */
const ANY_VERSION = ['fastify', 'sqlite-vec', 'vitest'];

/** The fields of the root's package.json that follow from the packages that it carries. */
export function derivedFields() {
  const peers = thirdParties('peerDependencies');
  const isOptional = (name) =>
    ANY_VERSION.includes(name) ||
    carried.every(
      ({ manifest }) => !manifest.peerDependencies?.[name] || manifest.peerDependenciesMeta?.[name]?.optional,
    );
  return {
    version: carried.find(({ name }) => name === 'core').manifest.version,
    dependencies: Object.fromEntries(thirdParties('dependencies')),
    peerDependencies: Object.fromEntries(
      peers.map(([name, range]) => [name, ANY_VERSION.includes(name) ? '*' : range]),
    ),
    peerDependenciesMeta: Object.fromEntries(
      peers.filter(([name]) => isOptional(name)).map(([name]) => [name, { optional: true }]),
    ),
  };
}

/** By name, and a name's highest range last, so that it is the one that counts. */
function thirdParties(field) {
  return carried
    .flatMap(({ manifest }) => Object.entries(manifest[field] ?? {}))
    .filter(([name]) => !name.startsWith('@mailkeep/'))
    .sort(([a, x], [b, y]) => a.localeCompare(b, 'en') || x.localeCompare(y, 'en', { numeric: true }));
}
