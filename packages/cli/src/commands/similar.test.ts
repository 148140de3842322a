import { afterAll, expect, it } from 'vitest';
import { configModule, mail } from '../testing/mail.js';
import { Workspace } from '../testing/workspace.js';

const work = new Workspace();
afterAll(() => work.remove());

it('embeds what it imports, and searches by meaning', async () => {
  const url = (name) => JSON.stringify(new URL(`../../../search-semantic/dist/${name}.js`, import.meta.url));
  work.write({
    'mail/a.eml': mail(1, 'Walk', 'dog'),
    'mail/b.eml': mail(2, 'Money', 'bill'),
    'mail/c.eml': mail(3, 'Vet', 'puppy'),
    'c.mjs': `import { semantic } from ${url('index')}; import { sqliteVec } from ${url('sqlite')};
      const embed = async (texts) => texts.map((text) => [1, /dog|puppy/.test(text) ? 9 : 0]);
      ${configModule("{ semantic: semantic({ embeddings: { model: 'm', embed }, vectors: sqliteVec({ dir: 'v' }) }) }")}`,
  });
  await work.run('import mail --config c.mjs');
  const { hits } = (await work.run('search puppy --mode hybrid --config c.mjs --json')).json;
  expect(hits.map(({ subject }) => subject)).toEqual(['Vet', 'Walk', 'Money']);
  expect((await work.run(`similar ${hits[0].id} --limit 1 --config c.mjs`)).stdout).toContain('Walk');
});
