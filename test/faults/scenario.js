// The life of a small archive, phase by phase. Each phase can be run again after it was cut off.
import { setTimeout } from 'node:timers/promises';
import { files } from '@mailkeep/connector-files';
import { mail, noise, scripted, withFile } from '../support/mail.js';

export const [OLD_SECRET, NEW_SECRET] = ['the first secret of the archive', 'the second secret of the archive'];
const RECENT = 'Mon, 1 Jan 2024 10:00:00 +0000';
const NOW = Date.UTC(2024, 5, 1);

/** By its number, a message is `held`, `expired`, `unwanted` or `kept`. Every other one has a file that many share. */
const fateOf = (n) => ['held', 'expired', 'unwanted', 'kept', 'expired'][n % 5];

function message(origin, n) {
  const fate = fateOf(n);
  const headers = {
    ...((fate === 'unwanted' || fate === 'kept') && { Date: RECENT }),
    'Message-ID': `<${origin}${n}@x>`,
    'In-Reply-To': `<${origin}${(n * 7 + 3) % 40}@x>`,
  };
  const subject = `${origin} ${n} ${fate}`;
  return n % 2 ? mail(subject, 'hello', headers) : withFile(subject, noise(90_000, String(n % 14)), headers);
}

const range = (count) => Array.from({ length: count }, (_, n) => n);

export function mboxOf(count) {
  const separator = Buffer.from('From a@b Mon Mar  5 09:10:11 2007\n');
  return Buffer.concat(range(count).flatMap((n) => [separator, message('file', n), Buffer.from('\n')]));
}

export function optionsOf(count, time = { skippedMs: 0 }) {
  async function* read({ cursor }) {
    for (let n = cursor ?? 0; n < count; n++) {
      yield { kind: 'message', key: String(n), raw: message('server', n) };
      yield { kind: 'checkpoint', cursor: n + 1 };
    }
  }
  const extract = async () => ({ state: 'extracted', text: 'extracted words' });
  const began = Date.now();
  return {
    connectors: [files(), scripted(read)],
    extractors: [{ name: 'words', maxBytes: 1e6, extract }],
    clock: () => new Date(NOW + Date.now() - began + time.skippedMs),
    retention: { cron: null },
    maintenanceCron: '* * * * * *',
    enableDeletion: true,
    workerThreads: 1,
    secret: OLD_SECRET,
  };
}

async function ensure(kind, fields) {
  return (await kind.list()).find(({ name }) => name === fields.name) ?? kind.create(fields);
}

function completed(run) {
  if (run.status !== 'completed') throw new Error(`The run is ${run.status}: ${run.error}`);
}

async function sync(archive, provider, acknowledge, options) {
  const { id } = await ensure(archive.sources, { name: provider, provider });
  const onProgress = ({ stored }) => acknowledge({ source: id, stored });
  completed(await archive.sources.sync(id, { ...options, onProgress }));
}

/** Each gets the archive, the path of the mbox, and a function to tell of what the archive has confirmed. */
export const PHASES = {
  import: (archive, localFilePath, acknowledge) =>
    sync(archive, 'file_import', acknowledge, { providerConfig: { localFilePath } }),
  async sync(archive, _path, acknowledge) {
    const raw = mail('direct kept', 'hello', { Date: RECENT });
    acknowledge({ id: (await archive.ingest(raw)).id, raw: raw.toString() });
    await sync(archive, 'scripted', acknowledge);
  },
  async extraction(archive) {
    await archive.extract();
  },
  async retention({ holds, retention }) {
    await ensure(holds, { name: 'Hold', scope: { query: 'subject:held' } });
    await ensure(retention.policies, {
      ...{ name: 'A year', priority: 1, retentionPeriodDays: 365, actionOnExpiry: 'delete_permanently' },
    });
    completed(await retention.run());
  },
  async purge(archive) {
    await archive.messages.deleteMatching({ query: 'subject:unwanted' });
    await archive.purge();
  },
  async reindex(archive) {
    await archive.reindex();
  },
  async 'key rotation'(archive) {
    await archive.rotateSecret();
    await archive.rewriteBlobs();
  },
  async 'background work'(archive) {
    await archive.start();
    const raw = withFile('late kept', noise(20_000, 'late'), { Date: RECENT });
    await archive.ingest(raw);
    const deadline = AbortSignal.timeout(60_000);
    while ((await archive.search('subject:late extracted')).total === 0)
      await setTimeout(50, null, { signal: deadline });
  },
};

/** The subjects of the mail that there is once a phase has ended. */
export function subjectsAfter(phase, count) {
  const names = Object.keys(PHASES);
  const isPast = (name) => names.indexOf(phase) >= names.indexOf(name);
  const gone = [isPast('retention') && 'expired', isPast('purge') && 'unwanted'];
  const from = (origin) => range(count).flatMap((n) => (gone.includes(fateOf(n)) ? [] : `${origin} ${n} ${fateOf(n)}`));
  return [
    ...(isPast('import') ? from('file') : []),
    ...(isPast('sync') ? [...from('server'), 'direct kept'] : []),
    ...(isPast('background work') ? ['late kept'] : []),
  ].sort();
}
