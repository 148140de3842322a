import { sampleAuditEntries, sinkSuite } from '@mailkeep/testkit';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startRsyslog } from '../../../scripts/services/rsyslog.js';
import { syslogSink } from './index.js';

let rsyslog;
beforeAll(async () => {
  rsyslog = await startRsyslog();
});
afterAll(() => rsyslog?.stop());

let count = 0;
const signal = new AbortController().signal;
const sinkTo = (transport, more) =>
  syslogSink({
    host: '127.0.0.1',
    port: rsyslog.ports[transport],
    transport,
    tls: transport === 'tls' ? { ca: rsyslog.certificate } : undefined,
    ...more,
  });

for (const [transport, framing] of [
  ['tcp', 'octet-counting'],
  ['tcp', 'newline'],
  ['tls', 'octet-counting'],
  ['udp', undefined],
]) {
  sinkSuite(`rsyslog over ${transport} ${framing ?? ''}`, () => {
    const appName = `test${++count}`;
    return {
      create: () => sinkTo(transport, { appName, framing }),
      received: () => rsyslog.lines(appName).map(({ message }) => JSON.parse(message)),
      whileDown: rsyslog.whileDown,
      // UDP may drop what comes faster than the receiver reads.
      maxEntries: transport === 'udp' ? 40 : undefined,
    };
  });
}

it.each(['cef', 'leef'])('gives rsyslog one line of %s an entry, with a header that it reads', async (format) => {
  const entries = sampleAuditEntries('a', 50).map((entry) => ({
    ...entry,
    severity: 'warning',
    actionType: 'Größe ändern',
  }));
  await sinkTo('tcp', { appName: format, format, framing: 'newline' }).write('a', entries, signal);
  await expect.poll(() => rsyslog.lines(format), { timeout: 20_000 }).toHaveLength(50);
  for (const [i, line] of rsyslog.lines(format).entries()) {
    expect(line).toEqual({
      ...{ priority: '108', time: entries[i].timestamp, messageId: 'Gr__e__ndern' },
      message: expect.stringMatching(new RegExp(`^${format.toUpperCase()}:.*=${entries[i].currentHash}$`)),
    });
  }
});

it('sends nothing to a receiver whose certificate is not trusted', async () => {
  await expect(sinkTo('tls', { tls: {} }).write('a', sampleAuditEntries('a', 1), signal)).rejects.toThrow(
    /self-signed/,
  );
});
