// Times `mailkeep sync` beside `mbsync` followed by `mu index`, from one Dovecot.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PASSWORD, startDovecot } from '../scripts/services/dovecot.js';
import { program } from '../scripts/services/system.js';
import { buildMaildir } from './corpus.js';
import { CACHE, check, mailkeep, mb, row, timed } from './measure.js';

/** Both have their default settings, with which both flush to the disk. */
function peers(work, port, total) {
  const [local, settings, home] = [join(work, 'Maildir'), join(work, 'mbsyncrc'), `--muhome=${join(work, 'mu')}`];
  mkdirSync(local);
  const far = `IMAPStore far\nHost 127.0.0.1\nPort ${port}\nUser bench\nPass ${JSON.stringify(PASSWORD)}\nSSLType None\nAuthMechs LOGIN`;
  const near = `MaildirStore near\nPath ${local}/\nInbox ${local}/INBOX`;
  writeFileSync(
    settings,
    `${far}\n\n${near}\n\nChannel all\nFar :far:\nNear :near:\nSync Pull\nCreate Near\nSyncState *\n`,
  );
  const fetching = timed(program('mbsync', 'isync'), ['-q', '-c', settings, 'all']).seconds;
  check(['cur', 'new'].flatMap((name) => readdirSync(join(local, 'INBOX', name))).length === total, 'mbsync');
  timed(program('mu', 'maildir-utils'), ['init', home, `--maildir=${local}`]);
  return { fetching, indexing: timed('mu', ['index', home, '--quiet']).seconds };
}

export default async function (work) {
  const corpus = buildMaildir(CACHE, 10);
  const dovecot = await startDovecot({ hasTls: false });
  try {
    const cur = join(corpus.path, 'cur');
    dovecot.deliver(
      'bench',
      readdirSync(cur).map((name) => ({ raw: readFileSync(join(cur, name)) })),
    );
    const settings = join(work, 'settings.json');
    const account = { host: '127.0.0.1', port: dovecot.ports.imap, secure: false, allowPlaintext: true };
    writeFileSync(settings, JSON.stringify({ ...account, username: 'bench', password: PASSWORD }));
    const data = ['--data', join(work, 'data')];
    mailkeep('source', 'add', 'bench', '--provider', 'generic_imap', '--settings', settings, ...data);
    // First, so that it is Mailkeep that waits for Dovecot to build its index.
    const own = mailkeep('sync', ...data);
    check(own.result.seen === corpus.messages && own.result.failed === 0, 'sync');
    row(`mailkeep sync, ${corpus.messages} messages`, `${own.seconds.toFixed(1)} s, ${mb(own.peakBytes)}`);
    row('Event-loop delay, 99th percentile', `${own.delayP99Ms.toFixed(0)} ms`);
    row('A second sync', `${mailkeep('sync', ...data).seconds.toFixed(1)} s`);
    const { fetching, indexing } = peers(work, dovecot.ports.imap, corpus.messages);
    row('mbsync, then mu index', `${fetching.toFixed(1)} s + ${indexing.toFixed(1)} s`);
    row('Speed against them', `${((fetching + indexing) / own.seconds).toFixed(2)} times`, 'at least 2');
  } finally {
    await dovecot.stop();
  }
}
