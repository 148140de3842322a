// Times `mailkeep import` beside `mu index` and `notmuch new`, and a search beside `mu find`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startPostgres } from '../scripts/services/servers.js';
import { buildMaildir } from './corpus.js';
import {
  CACHE,
  check,
  folderBytes,
  importInto,
  importRows,
  mailkeep,
  mb,
  needProgram,
  percentile,
  row,
  timed,
} from './measure.js';
import { QUERIES, searchRows } from './searches.js';

async function importIntoPostgres(maildir) {
  const server = await startPostgres();
  try {
    return importInto(server.url, maildir);
  } finally {
    await server.stop();
  }
}

function mu(work, maildir) {
  const home = `--muhome=${join(work, 'mu')}`;
  timed('mu', ['init', home, `--maildir=${maildir.path}`]);
  const { seconds } = timed('mu', ['index', home, '--quiet']);
  const find = ['find', home, '--sortfield=date', '--reverse', '--maxnum=20'];
  // It ends with 4 if it finds nothing.
  return { seconds, findMs: QUERIES.map(({ forMu }) => timed('mu', [...find, forMu], [0, 4]).seconds * 1000) };
}

function notmuch(work, maildir) {
  const config = join(work, 'notmuch-config');
  writeFileSync(config, `[database]\npath=${work}\nmail_root=${maildir.path}\n[maildir]\nsynchronize_flags=false\n`);
  return timed('notmuch', [`--config=${config}`, 'new', '--quiet']);
}

export default async function (work) {
  needProgram('mu', 'maildir-utils');
  needProgram('notmuch', 'notmuch');
  const [once, maildir] = [buildMaildir(CACHE, 1), buildMaildir(CACHE, 10)];
  const ours = importInto(join(work, 'sqlite'), maildir);
  importRows('Import into SQLite', maildir, ours);
  const peer = mu(work, maildir);
  row('mu index', `${peer.seconds.toFixed(1)} s`);
  row('  speed against it', `${(peer.seconds / ours.seconds).toFixed(2)} x`, 'target: at least 3 x');
  const { seconds } = notmuch(work, maildir);
  row('notmuch new', `${seconds.toFixed(1)} s`);
  row('  speed against it', `${(seconds / ours.seconds).toFixed(2)} x`);

  const postgres = await importIntoPostgres(maildir);
  importRows('Import into PostgreSQL', maildir, postgres);
  row('  speed against mu', `${(peer.seconds / postgres.seconds).toFixed(2)} x`, 'target: at least 1 x');

  await searchRows(join(work, 'sqlite'));
  row('mu find, as a process, without a total: median', `${percentile(peer.findMs, 50).toFixed(0)} ms`);
  row('  95th percentile', `${percentile(peer.findMs, 95).toFixed(0)} ms`);

  check(mailkeep('import', once.path, '--data', join(work, 'once')).result.stored === once.messages, 'import');
  const bytes = folderBytes(join(work, 'once'));
  row(`Data folder for the corpus once (${mb(once.bytes)})`, mb(bytes));
  row('  against the mail', `${((100 * bytes) / once.bytes).toFixed(1)} %`, 'target: at most 90 %');
}
