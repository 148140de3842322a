import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { Workspace } from '../testing/workspace.js';

// test/packing installs, builds and tests what it writes.
describe('create', () => {
  let workspace: Workspace;
  beforeEach(() => {
    workspace = new Workspace();
  });
  afterEach(() => workspace.remove());

  it('writes one folder, with names made of the given one', async () => {
    const { json } = await workspace.run('create connector help-desk --json');
    expect(json).toEqual({
      name: 'mailkeep-connector-help-desk',
      path: workspace.path('mailkeep-connector-help-desk'),
    });
    expect(readdirSync(workspace.dir)).toEqual([json.name]);
    const source = readFileSync(`${json.path}/src/index.ts`, 'utf8');
    for (const part of ['function helpDeskConnector(', "provider: 'help_desk'", 'contractVersion: 1'])
      expect(source).toContain(part);
    expect(readFileSync(`${json.path}/README.md`, 'utf8')).not.toContain('{{');
    expect(readdirSync(json.path)).toContain('.gitignore');
  });

  it.each(['sink ../up', 'sink Acme', 'sink 3d', 'sink a--b', 'store acme'])('refuses create %s', async (args) => {
    const { status, stderr } = await workspace.run(`create ${args}`);
    expect(status).toBe(2);
    expect(stderr).toMatch(/lower-case letters|connector, sink/);
    expect(readdirSync(workspace.dir)).toEqual([]);
  });

  it('leaves an existing folder alone', async () => {
    workspace.write({ 'mailkeep-sink-acme/notes.txt': 'mine' });
    const { status, json } = await workspace.run('create sink acme --json');
    expect([status, json.error.code]).toEqual([1, 'CONFLICT']);
    expect(json.error.message).toContain('exists already');
    expect(readdirSync(workspace.path('mailkeep-sink-acme'))).toEqual(['notes.txt']);
  });
});
