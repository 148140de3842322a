import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';

const SCRIPT = join(import.meta.dirname, '../scripts/check-imports.js');
const PEER = { peerDependencies: { '@mailkeep/core': '*' } };

const manifest = (name: string, rest = {}) => ({
  [`${name}/package.json`]: JSON.stringify({ name: `@mailkeep/${name}`, exports: { '.': {} }, ...rest }),
});

function check(files: Record<string, string>) {
  const folder = mkdtempSync(join(tmpdir(), 'mailkeep-imports-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const all = { ...manifest('core'), ...manifest('cli'), ...manifest('http', PEER), ...manifest('sink-a', PEER) };
  for (const [path, text] of Object.entries({ ...all, ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  const { status, stderr } = spawnSync(process.execPath, [SCRIPT, folder], { encoding: 'utf8' });
  return { status, faults: stderr.split('\n').filter(Boolean).sort() };
}

test('types may form a cycle, and tests may import anything', () => {
  expect(
    check({
      'sink-a/src/a.ts': "import '@mailkeep/core'; import 'node:fs'; import './b.js';",
      'sink-a/src/b.ts': "import type { A } from './a.js';",
      'sink-a/src/a.test.ts': "import '../../cli/src/index.js';",
    }),
  ).toEqual({ status: 0, faults: [] });
});

test('each broken rule is named', () => {
  expect(
    check({
      ...manifest('sink-b', { dependencies: { '@mailkeep/core': '*' } }),
      'core/src/a.ts': "import type { A } from '@mailkeep/sink-a';",
      'core/src/b.ts': "export * from './c.js';",
      'core/src/c.ts': "import { b } from './b.js';",
      'http/src/a.ts': "await import('@mailkeep/sink-a');",
      'sink-a/src/a.ts': "import '@mailkeep/cli'; import '@mailkeep/core/dist/a.js';",
      'sink-a/src/b.ts': "import '../../core/src/a.js'; import 'zod';",
    }),
  ).toEqual({
    status: 1,
    faults: [
      'core: a cycle: src/b → src/c → src/b.',
      'core: src/a.ts: core may not import @mailkeep/sink-a.',
      'http: src/a.ts: http may not import @mailkeep/sink-a.',
      'sink-a: src/a.ts: @mailkeep/core/dist/a.js is not public.',
      'sink-a: src/a.ts: sink-a may not import @mailkeep/cli.',
      'sink-a: src/b.ts: ../../core/src/a.js is outside the package.',
      'sink-a: src/b.ts: zod is not a dependency.',
      'sink-b: package.json: @mailkeep/core is unused.',
      'sink-b: package.json: @mailkeep/core must be a peer dependency.',
    ],
  });
});
