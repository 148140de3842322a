import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { carried } from '../../scripts/pack/carried.js';
import { derivedFields } from '../../scripts/pack/manifest.js';
import { packages } from '../../scripts/packages.js';

it('gives the root the version and dependencies of what it carries (npm run release:sync mends it)', () => {
  const { version, dependencies, peerDependencies, peerDependenciesMeta } = manifest;
  expect({ version, dependencies, peerDependencies, peerDependenciesMeta }).toEqual(derivedFields());
  expect(Object.keys(dependencies).filter((name) => /aws|kafka|redis|bullmq|react/.test(name))).toEqual([]);
});

it('carries every package that a carried one needs', () => {
  const needed = carried
    .flatMap(({ manifest }) => Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }))
    .filter((name) => name.startsWith('@mailkeep/'));
  expect(carried.map(({ manifest }) => manifest.name)).toEqual(expect.arrayContaining(needed));
});

it('gives every package the same version and licence', () => {
  const licenceIn = (dir: string): string => readFileSync(join(dir, 'LICENSE'), 'utf8');
  const expected = [manifest.version, licenceIn(join(import.meta.dirname, '../..'))];
  for (const each of packages) expect([each.manifest.version, licenceIn(each.dir)], each.name).toEqual(expected);
});
