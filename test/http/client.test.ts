import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { folder } from '../support/archive.js';

const built = createRequire(import.meta.url).resolve('@mailkeep/http/client');

it('runs with nothing but what a browser has', async () => {
  const { outputText } = ts.transpileModule(readFileSync(built, 'utf8'), {
    compilerOptions: { module: 'commonjs', target: 'es2022' },
  });
  const fetch = async (url, { headers }) => Response.json({ url, token: headers.get('authorization') });
  const browser = { exports: {}, fetch, Headers, URLSearchParams, FormData, Blob, ReadableStream };
  runInNewContext(outputText, browser);
  const api = browser.exports.createClient({ token: () => 't' });
  expect(
    await api.get('/users/{id}', { params: { id: '../a?b' }, query: { to: ['a&b', 'c'], page: undefined } }),
  ).toEqual({
    url: '/api/v1/users/..%2Fa%3Fb?to=a%26b&to=c',
    token: 'Bearer t',
  });
  await expect(api.delete('/users/{id}', { params: { id: '..' } })).rejects.toThrow('needs a value');
});

it('knows the types of every route', () => {
  const file = join(folder(), 'use.mts');
  writeFileSync(
    file,
    `import { createClient } from ${JSON.stringify(built)};
    const api = createClient();
    const subject: string | undefined = (await api.get('/search', { query: { keywords: 'a' } })).hits[0]?.subject;
    const runId: string = (await api.post('/ingestion-sources/{id}/import', { params: { id: 'a' } })).runId;
    const raw: Response = await api.get('/archived-emails/{id}/raw', { params: { id: 'a' } });
    await api.post('/iam/roles', { body: { name: 'a', policies: [{ action: 'read', subject: 'archive' }] } });
    await api.post('/upload', { body: new FormData() });
    await api.get('/users');
    // @ts-expect-error
    await api.get('/nothing');
    // @ts-expect-error
    await api.get('/users/{id}');
    // @ts-expect-error
    await api.get('/search', { query: { sort: 'random' } });
    // @ts-expect-error
    await api.post('/iam/roles', { body: { name: 'a', policies: [{ action: 'write', subject: 'archive' }] } });
    // @ts-expect-error
    (await api.get('/users'))[0].password;`,
  );
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    types: [],
  };
  const problems = ts.getPreEmitDiagnostics(ts.createProgram([file], options));
  expect(problems.map((problem) => ts.formatDiagnostic(problem, ts.createCompilerHost(options)))).toEqual([]);
});
