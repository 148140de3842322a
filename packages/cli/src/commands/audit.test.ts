import { readFileSync, rmSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { mail } from '../testing/mail.js';
import { Workspace } from '../testing/workspace.js';

it('audit exports a chain that verifies without the archive', async () => {
  const work = new Workspace();
  onTestFinished(() => work.remove());
  work.write({ 'a.eml': mail(1, 'a', 'hello') });
  await work.run('import a.eml');
  const checkpoint = await work.run('audit checkpoint --json');
  work.write({ 'kept.json': checkpoint.stdout });
  expect((await work.run('audit verify --checkpoint kept.json --json')).json).toMatchObject({ ok: true });
  await work.run('audit export --out a.jsonl');
  work.write({ 'b.json': JSON.stringify((await work.run('audit export --json')).json, null, 2) });
  rmSync(work.path('mailkeep-data'), { recursive: true });

  const verify = (file) => work.run(`audit verify ${file} --public-key ${checkpoint.json.publicKey}`);
  const lines = readFileSync(work.path('a.jsonl'), 'utf8');
  work.write({
    'saved.jsonl': `\ufeff${lines.replaceAll('\n', '\r\n')}`,
    'bad.jsonl': lines.replace('"CREATE"', '"READ"'),
    'wide.jsonl': Buffer.from(lines, 'utf16le'),
    'old.jsonl': Buffer.from(lines.replace('import', 'Köln'), 'latin1'),
  });
  expect(await verify('old.jsonl')).toMatchObject({ status: 1, stderr: expect.stringMatching('Save it as UTF-8') });
  for (const file of ['saved.jsonl', 'wide.jsonl', 'b.json'])
    expect(await verify(file)).toMatchObject({ status: 0, stdout: expect.stringMatching('are whole. A signature') });
  expect(await verify('bad.jsonl')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching('entry 1 does not match'),
  });
});
