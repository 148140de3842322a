import { spawn } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { extractorSuite } from '@mailkeep/testkit';
import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { documents } from './index.js';
import { endlessPdf, input, MIB, pdf, swellingPdf } from './testing/samples.js';

extractorSuite('documents', () => ({ create: () => documents() }));

let children = [];
subscribe('child_process', ({ process }) => children.push(process));
beforeEach(() => {
  children = [];
});

const FINE = { state: 'extracted', text: 'fine' };
const failed = (reason) => ({ state: 'failed', reason: expect.stringContaining(reason) });
const eventually = { timeout: 30_000, interval: 20 };
/** Resolves once the process has been sent a file's bytes, after the four of `fine`. */
const isReading = () => expect.poll(() => children[0].stdin.bytesWritten, eventually).toBeGreaterThan(4);

function open(options?) {
  const extractor = documents({ concurrency: 1, ...options });
  onTestFinished(() => extractor.close());
  const extract = (bytes, signal = new AbortController().signal) => extractor.extract(input(bytes), signal);
  return { extract, close: extractor.close };
}

it('refuses wrong options', () => {
  expect(() => documents({ maxMemoryBytes: 512 })).toThrow(/Invalid documents options. maxMemoryBytes/);
});

it('starts no process for a picture or a file that is too large', async () => {
  const { extract } = open({ maxBytes: 10 });
  expect((await extract(Buffer.from('89504e470d0a1a0a', 'hex'))).state).toBe('unsupported');
  expect((await extract('eleven long')).state).toBe('too_large');
  expect(children).toEqual([]);
});

it("uses a process again, gives it none of the host's environment, and ends it when idle", async () => {
  vi.stubEnv('NODE_OPTIONS', '--require ./missing.cjs');
  onTestFinished(() => void vi.unstubAllEnvs());
  const { extract } = open({ idleTimeoutMs: 50 });
  expect(await Promise.all([extract('fine'), extract('fine')])).toEqual([FINE, FINE]);
  expect(children).toHaveLength(1);
  await expect.poll(() => children[0].signalCode, eventually).toBe('SIGKILL');
});

it('fails only the file that takes too long', async () => {
  const { extract } = open({ timeoutMs: 1500 });
  expect(await Promise.all([extract(endlessPdf()), extract('fine')])).toEqual([failed('1500 ms'), FINE]);
});

it.each([
  ['outside the heap', swellingPdf],
  ['on the heap', () => pdf('', { page: `/Junk [${'<<>>'.repeat(2e6)}]` })],
])('fails only the file that takes too much memory %s', async (_, make) => {
  const { extract } = open({ maxMemoryBytes: 192 * MIB });
  expect(await Promise.all([extract(make()), extract('fine')])).toEqual([failed('192 MiB'), FINE]);
});

it('fails only the file whose process is killed', async () => {
  const { extract } = open();
  const results = Promise.all([extract(endlessPdf()), extract('fine')]);
  await isReading();
  children[0].kill('SIGKILL');
  expect(await results).toEqual([failed('ended unexpectedly'), FINE]);
});

it('does not blame a file for a process that ended before it, or that cannot start', async () => {
  const { extract } = open();
  await extract('fine');
  children[0].kill('SIGKILL');
  await expect(extract('fine')).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  const execPath = vi.spyOn(process, 'execPath', 'get').mockReturnValue('/missing/node');
  await expect(extract('fine')).rejects.toMatchObject({ code: 'UNAVAILABLE', cause: { code: 'ENOENT' } });
  execPath.mockRestore();
  expect(await extract('fine')).toEqual(FINE);
});

it('stops a running and a waiting file at their signal, and at close', async () => {
  const { extract, close } = open();
  const [running, waiting] = [new AbortController(), new AbortController()];
  const [first, second] = [extract(endlessPdf(), running.signal), extract('fine', waiting.signal)];
  const rest = Promise.allSettled([extract(endlessPdf()), extract('fine')]);
  await isReading();
  waiting.abort('waiting');
  await expect(second).rejects.toBe('waiting');
  running.abort('running');
  await expect(first).rejects.toBe('running');
  await expect.poll(() => children[1]?.stdin.bytesWritten, eventually).toBeGreaterThan(0);
  await close();
  expect((await rest).map(({ reason }) => reason.code)).toEqual(['UNAVAILABLE', 'UNAVAILABLE']);
  expect(children.map(({ signalCode }) => signalCode)).toEqual(['SIGKILL', 'SIGKILL']);
});

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // In a container, nothing may be there to reap an orphan.
    return process.platform !== 'linux' || !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
  } catch {
    return false;
  }
}

it.each([
  ['ends by itself without close', '', [0, null]],
  [
    'is killed while a file is being read',
    `extract(Buffer.from('${endlessPdf().toString('hex')}', 'hex'));
    setInterval(() => child.stdin.bytesWritten > 4 && process.kill(process.pid, 'SIGKILL'), 300);`,
    [null, 'SIGKILL'],
  ],
])('leaves no process behind when the host %s', async (_, ending, exit) => {
  const script = `
    import { subscribe } from 'node:diagnostics_channel';
    import { documents } from '@mailkeep/extractor-documents';
    let child;
    subscribe('child_process', (event) => (child = event.process));
    const extractor = documents({ idleTimeoutMs: 1e9 });
    const extract = (bytes) => extractor.extract({ bytes, maxTextBytes: 1e9, maxZipDepth: 3 }, new AbortController().signal);
    console.log(JSON.stringify([await extract(Buffer.from('fine')), child.pid]));
    ${ending}`;
  const host = spawn(process.execPath, ['--input-type=module', '-e', script], { cwd: import.meta.dirname });
  const [output, ended] = await Promise.all([text(host.stdout), once(host, 'exit')]);
  const [result, pid] = JSON.parse(output);
  expect([result, ended]).toEqual([FINE, exit]);
  await expect.poll(() => isRunning(pid), eventually).toBe(false);
});
