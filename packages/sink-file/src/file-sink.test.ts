import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sampleAuditEntries, sinkSuite } from '@mailkeep/testkit';
import { expect, it, onTestFinished } from 'vitest';
import { fileSink } from './index.js';

const signal = new AbortController().signal;
const linesOf = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const contents = (dir) =>
  Object.fromEntries(
    readdirSync(dir)
      .sort()
      .map((name) => [name, linesOf(readFileSync(join(dir, name), 'utf8'))]),
  );

function folder() {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  return dir;
}

sinkSuite('file', () => {
  const root = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  const dir = join(root, 'logs');
  mkdirSync(dir);
  return {
    create: () => fileSink({ path: join(dir, 'audit.jsonl'), maxBytes: 100_000 }),
    received: () => Object.values(contents(dir)).flat(),
    async whileDown(work) {
      renameSync(dir, `${dir}.away`);
      writeFileSync(dir, '');
      await work();
      rmSync(dir);
      renameSync(`${dir}.away`, dir);
    },
    close: () => rmSync(root, { recursive: true }),
  };
});

it('rotates by size and by day, between lines', async () => {
  const dir = folder();
  const path = join(dir, 'audit.jsonl');
  const entries = sampleAuditEntries('a', 6);
  const sink = fileSink({ path, daily: true, maxBytes: (Buffer.byteLength(JSON.stringify(entries[0])) * 2.5) | 0 });
  await sink.write('a', entries.slice(0, 1), signal);
  utimesSync(path, new Date('2020-05-06T23:59:59Z'), new Date('2020-05-06T23:59:59Z'));
  await sink.write('a', entries.slice(1), signal);
  const files = contents(dir);
  expect(Object.values(files).map((lines) => lines.map(({ id }) => id))).toEqual([[1], [2, 3], [4, 5], [6]]);
  expect(Object.keys(files)[0]).toBe('audit.2020-05-06.0001.jsonl');
});

it('drops the half line that a crash has left, but nothing of another file', async () => {
  const dir = folder();
  const path = join(dir, 'audit.jsonl');
  const entries = sampleAuditEntries('a', 2);
  await fileSink({ path }).write('a', entries.slice(0, 1), signal);
  appendFileSync(path, `{"id":2,"details":"${'x'.repeat(200_000)}`);
  await fileSink({ path }).write('a', entries.slice(1), signal);
  expect(contents(dir)).toEqual({ 'audit.jsonl': entries });
  writeFileSync(path, 'my notes');
  await expect(fileSink({ path }).write('a', entries, signal)).rejects.toThrow('something else');
  expect(readFileSync(path, 'utf8')).toBe('my notes');
});

it('writes to standard output', () => {
  const entries = sampleAuditEntries('a', 2);
  const script = `import('@mailkeep/sink-file').then(({ fileSink }) => fileSink({ path: '-' }).write('a', JSON.parse(process.argv[1]), new AbortController().signal))`;
  expect(
    linesOf(execFileSync(process.execPath, ['-e', script, JSON.stringify(entries)], { encoding: 'utf8' })),
  ).toEqual(entries);
});
