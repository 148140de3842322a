import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packages } from '../../scripts/packages.js';
import { faultsOf, firstExample, install, node, pack, project, ROOT, type Tarball } from './support.js';

const scratch = mkdtempSync(join(tmpdir(), 'mailkeep-packing-'));
let tarballs: Tarball[];

beforeAll(async () => {
  tarballs = await pack(ROOT, scratch, '--workspaces');
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

describe('the separate tarballs', () => {
  it('have a README and a licence, and no tests', () => {
    expect(tarballs).toHaveLength(packages.length);
    for (const { name, files } of tarballs) {
      expect(files, name).toEqual(expect.arrayContaining(['README.md', 'LICENSE', 'dist/index.js']));
      expect(
        files.filter((file) => /^src\/|\.test\.[jt]s$|\/testing\//.test(file)),
        name,
      ).toEqual([]);
    }
  });

  it('pass publint and are-the-types-wrong', async () => {
    // The command has nothing to import.
    for (const tarball of tarballs)
      expect(await faultsOf(tarball), tarball.name).toEqual(tarball.name === '@mailkeep/cli' ? ['no types'] : []);
  });

  it('give an embedded archive without any IMAP, AWS, Kafka or React package', async () => {
    const needed = tarballs.filter(({ name }) => /\/(core|rtf|store-sql|store-sqlite)$/.test(name));
    const dir = await project(
      join(scratch, 'small'),
      needed.map(({ path }) => path),
    );
    const installed = Object.keys(JSON.parse(readFileSync(join(dir, 'package-lock.json'), 'utf8')).packages);
    expect(installed).toContain('node_modules/better-sqlite3');
    expect(installed.filter((path) => /imap|aws|smithy|kafka|react/i.test(path))).toEqual([]);

    const imports = "import { createArchive } from '@mailkeep/core'; import { sqlite } from '@mailkeep/store-sqlite';";
    writeFileSync(join(dir, 'example.mjs'), firstExample().replace(/^import .*/, imports));
    expect(await node(dir, 'example.mjs')).toContain('Order 17');
  });

  it('satisfy each other, so that npm asks no registry for one', async () => {
    const dir = join(scratch, 'all');
    mkdirSync(dir);
    writeFileSync(join(dir, 'package.json'), '{ "private": true }');
    // Unpacking the AWS and Kafka clients would take longer than all the rest.
    await install(dir, '--package-lock-only', ...tarballs.map(({ path }) => path));
    const locked: Record<string, { resolved?: string }> = JSON.parse(
      readFileSync(join(dir, 'package-lock.json'), 'utf8'),
    ).packages;
    const ours = Object.entries(locked).filter(([path]) => /@mailkeep\/[^/]+$/.test(path));
    expect(ours.map(([, { resolved }]) => resolved)).toEqual(tarballs.map(() => expect.stringMatching(/^file:/)));
  });
});
