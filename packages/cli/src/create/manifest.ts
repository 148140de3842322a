import type { Kind, Names } from './names.js';
import { type Manifest, vendorPath } from './vendor.js';

/** The package.json of a created package. */
export function manifestOf(kind: Kind, names: Names, vendored: Map<string, Manifest>): object {
  const core = vendored.get('@mailkeep/core');
  return {
    name: names.package,
    version: '0.1.0',
    description: `The ${names.name} ${kind} for Mailkeep`,
    keywords: ['mailkeep', `mailkeep-${kind}`],
    type: 'module',
    engines: { node: '>=20.19' },
    files: ['dist', '!dist/**/*.test.*'],
    exports: { '.': { types: './dist/index.d.ts', default: './dist/index.js' } },
    scripts: { build: 'tsc', test: 'vitest run', prepack: 'npm run build' },
    dependencies: { zod: core?.dependencies?.zod },
    peerDependencies: { '@mailkeep/core': `^${core?.version}` },
    devDependencies: {
      ...Object.fromEntries([...vendored.keys()].sort().map((name) => [name, `file:${vendorPath(name)}`])),
      '@types/node': '^20.19.0',
      typescript: '~5.9.3',
      vitest: vendored.get('@mailkeep/testkit')?.peerDependencies?.vitest,
    },
  };
}
