// `npm start` archives sample mail, searches it and serves the console. `npm start -- PATH...` does so with your own
// mail, and `--no-serve` leaves the console out.
import './ready.js';
import { join, resolve } from 'node:path';
import { root, run, stop } from './run.js';
import { copySample } from './sample.js';

const MAILKEEP = join(root, 'packages', 'cli', 'bin', 'mailkeep.js');
const SAMPLE_MAIL = '.demo/sample-mail';
const CAPTURE = { stdio: ['inherit', 'pipe', 'inherit'], maxBuffer: Number.POSITIVE_INFINITY };

const ownPaths = process.argv
  .slice(2)
  .filter((arg) => arg !== '--no-serve')
  .map((path) => resolve(process.env.INIT_CWD ?? '.', path));
const isSample = ownPaths.length === 0;
const data = isSample ? '.demo/sample' : '.demo/own';

function mailkeep(args, options) {
  return run(process.execPath, [MAILKEEP, '--data', data, ...args], options);
}

/** As it is typed in the checkout. No argument of ours needs quotes, in any shell. */
function typed(...args) {
  return ['npx mailkeep', ...args, '--data', data].join(' ');
}

function firstHit(words) {
  const { status, stdout } = mailkeep(['search', ...words, '--limit', '1', '--json'], CAPTURE);
  if (status !== 0) process.exit(status);
  return JSON.parse(stdout).hits[0];
}

/** A word of the newest subject, else its sender, else the empty query, which matches everything. */
function queryFor({ subject, senderEmail }) {
  const [word] = (subject.toLowerCase().match(/\p{L}{4,30}/gu) ?? []).sort((a, b) => b.length - a.length);
  const sender = /^[\w.+-]+@[\w.-]+$/.test(senderEmail ?? '') && `from:${senderEmail}`;
  const term = [word, sender].find((candidate) => candidate && firstHit([candidate]));
  return term ? [term] : [];
}

console.log(`\nArchiving ${isSample ? 'the 4,150 ham messages of the SpamAssassin corpus' : 'your mail'} in ${data}`);
if (isSample) copySample(join(root, SAMPLE_MAIL));
const imported = mailkeep(['import', ...(isSample ? [SAMPLE_MAIL] : ownPaths)], CAPTURE);
// Without a summary nothing was imported. With one, a few failed items need not stop the search.
if (!imported.stdout) process.exit(imported.status);
console.log(imported.stdout.trimEnd());

const query = isSample ? ['linux', 'kernel'] : queryFor(firstHit([]) ?? stop('No mail was found there.'));
const search = ['search', ...query, '--limit', '5'];
console.log(`\n$ ${typed(...search)}`);
const searched = mailkeep(search);

const next = [
  typed('show', firstHit(query)?.id ?? 'ID'),
  typed('search', 'has:attachment', '--sort', 'oldest'),
  typed('export', ...query, '--format', 'zip', '--out', `${data}.zip`),
  typed('verify'),
  'npx mailkeep search --help',
];
console.log(`\nNext, in ${resolve(root)}:\n${next.map((command) => `  ${command}`).join('\n')}`);
if (isSample) console.log('\nTo archive your own mail (mbox, Maildir, EML, PST, zip): npm start -- PATH');
process.exitCode = imported.status || searched.status;

if (!process.argv.includes('--no-serve')) {
  console.log('\nServing the console until Ctrl-C.');
  // The server has a handler of its own, and must get to close the archive.
  process.on('SIGINT', () => {});
  process.exitCode = mailkeep(['serve', '--port', '0', '--sign-in-link']).status || process.exitCode;
}
