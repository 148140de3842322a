// Times `mailkeep import` beside `mu index`. See docs/performance.md.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { startPostgres } from '../scripts/services/servers.js';
import { buildMaildir } from './corpus.js';
import { CACHE, folderBytes, mailkeep, mb, row, timed, withWorkFolder } from './measure.js';

const { values } = parseArgs({ options: { copies: { type: 'string', default: '10' }, alone: { type: 'boolean' } } });

/** Installs mu where that is a matter of one command. */
function hasMu() {
  const works = () => spawnSync('mu', ['--version']).status === 0;
  if (!works() && process.getuid?.() === 0) {
    console.error('Installing the Debian package maildir-utils, for mu.');
    spawnSync('sh', ['-c', 'apt-get update -qq && apt-get install -y -qq maildir-utils'], { stdio: 'ignore' });
  }
  return works();
}

async function importIntoPostgres(maildir) {
  const server = await startPostgres();
  try {
    return importInto(server.url, maildir);
  } finally {
    await server.stop();
  }
}

function importInto(data, maildir) {
  const run = mailkeep('import', maildir.path, '--data', data);
  const { messages, unindexed } = mailkeep('status', '--data', data).result;
  if (run.result.stored !== maildir.messages || messages !== maildir.messages || unindexed !== 0) {
    throw new Error(`The import is incomplete: ${JSON.stringify({ ...run.result, unindexed })}`);
  }
  return run;
}

function muIndex(work, maildir) {
  const home = `--muhome=${join(work, 'mu')}`;
  timed('mu', ['init', home, `--maildir=${maildir.path}`]);
  return timed('mu', ['index', home, '--quiet']);
}

await withWorkFolder(async (work) => {
  const [once, maildir] = [buildMaildir(CACHE, 1), buildMaildir(CACHE, Number(values.copies))];
  console.log(`A Maildir of ${maildir.messages.toLocaleString('en')} messages, ${mb(maildir.bytes)}\n`);

  const ours = importInto(join(work, 'sqlite'), maildir);
  row('mailkeep import, SQLite', `${ours.seconds.toFixed(1)} s`);
  row('  messages a second', (maildir.messages / ours.seconds).toFixed(0));
  row('  processor time', `${ours.cpuSeconds.toFixed(1)} s`);
  row('  peak memory', mb(ours.peakBytes), 'target: at most 600 MB');
  row('  event-loop delay, 99th percentile', `${ours.delayP99Ms.toFixed(1)} ms`, 'target: under 50 ms');
  row('  event-loop delay, longest', `${ours.delayMaxMs.toFixed(1)} ms`);

  const postgres = values.alone ? undefined : await importIntoPostgres(maildir);
  if (postgres) {
    row('mailkeep import, PostgreSQL', `${postgres.seconds.toFixed(1)} s`);
    row('  peak memory, without the server', mb(postgres.peakBytes));
    row('  event-loop delay, 99th percentile', `${postgres.delayP99Ms.toFixed(1)} ms`);
  }

  if (postgres && hasMu()) {
    const { seconds } = muIndex(work, maildir);
    row('mu index', `${seconds.toFixed(1)} s`);
    row('  SQLite speed against it', `${(seconds / ours.seconds).toFixed(2)} x`, 'target: at least 2.5 x');
    row('  PostgreSQL speed against it', `${(seconds / postgres.seconds).toFixed(2)} x`, 'target: at least 1 x');
  } else if (!values.alone) {
    console.log('mu is not installed (Debian: maildir-utils), so there is nothing to compare with.');
    process.exitCode = 1;
  }

  importInto(join(work, 'once'), once);
  const bytes = folderBytes(join(work, 'once'));
  row(`Data folder for the corpus once (${mb(once.bytes)})`, mb(bytes));
  row('  against the mail', `${((100 * bytes) / once.bytes).toFixed(1)} %`, 'target: at most 90 %');
});
