// An office's mailbox of 2 GB, and one message of 200 MB.
import { createHash } from 'node:crypto';
import { createWriteStream, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { sampleTexts } from './corpus.js';
import { base64Lines, largeMessage, noise } from './generated.js';
import { check, folderBytes, importInto, importRows, mailkeep, mb, row } from './measure.js';

const BYTES = 2e9;

/** From 0 up to `limit`, the same on every run. */
const draw = (limit, ...seed) => createHash('md5').update(seed.join()).digest().readUInt32BE() % limit;

/** A third have a document, and of those one in five is a PDF of its own. An eighth have a photo, of which half repeat. */
function filesOf(n, documents) {
  const files = [];
  if (draw(3, n, 'document') === 0) {
    const isOwn = draw(5, n, 'own') === 0;
    const choice = isOwn ? documents.filter(([name]) => name.endsWith('.pdf')) : documents;
    const [name, bytes] = choice[draw(choice.length, n, 'which')];
    files.push([name, isOwn ? Buffer.concat([bytes, Buffer.from(`\n%${n}\n`)]) : bytes]);
  }
  if (draw(8, n, 'photo') === 0) {
    const photo = draw(2, n, 'forwarded') ? `own ${n}` : draw(100, n, 'known');
    files.push([
      `${photo}.jpg`,
      Buffer.concat([Buffer.from('ffd8ffe0', 'hex'), noise(photo)(100_000 + draw(1_500_000, photo))]),
    ]);
  }
  return files;
}

function* mailbox(documents, size) {
  const bodies = sampleTexts().map((text) => text.slice(text.indexOf('\n\n'), 12_000).replace(/[<&]|^From /gm, ' '));
  for (; size.bytes < BYTES; size.messages++) {
    const n = size.messages;
    const text = bodies[n % bodies.length];
    const html = text.replace(/\n\n+/g, '</p>\n<p style="margin:0;font-family:Calibri,sans-serif;font-size:11pt">');
    const message = [
      `From a@bench.invalid Mon Mar  5 09:10:11 2007\nFrom: person${draw(300, n)}@bench.invalid\nTo: pat@bench.invalid`,
      `Date: ${new Date(1.6e12 + n * 6e6).toUTCString()}\nSubject: Matter ${n >> 2}\nMessage-ID: <${n}@bench.invalid>`,
      `References: <${n & ~3}@bench.invalid>\nContent-Type: multipart/mixed; boundary=files\n`,
      `--files\nContent-Type: multipart/alternative; boundary=texts\n\n--texts\n\n${text}`,
      `--texts\nContent-Type: text/html; charset=iso-8859-1\n\n<html><body><p>${html}</p></body></html>\n--texts--`,
      ...filesOf(n, documents).map(
        ([name, bytes]) =>
          `--files\nContent-Type: application/octet-stream; name="${name}"\nContent-Transfer-Encoding: base64\n\n${base64Lines(bytes)}`,
      ),
      '--files--\n\n',
    ].join('\n');
    size.bytes += message.length;
    yield Buffer.from(message, 'latin1');
  }
}

async function officeRows(work) {
  if (!process.env.MAILKEEP_TEST_DATA) throw new Error('The documents come from $MAILKEEP_TEST_DATA/corpus/documents.');
  const folder = join(process.env.MAILKEEP_TEST_DATA, 'corpus/documents/tika');
  const documents = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);
  const mbox = { path: join(work, 'office.mbox'), messages: 0, bytes: 0 };
  await pipeline(mailbox(documents, mbox), createWriteStream(mbox.path));
  const run = importInto(join(work, 'office'), mbox);
  importRows('Import and extraction', mbox, run);
  const bytes = folderBytes(join(work, 'office'));
  row('  on disk', mb(bytes), `${((100 * bytes) / mbox.bytes).toFixed(1)} % of the input`);
}

async function largeRows(work) {
  const [path, data, out] = ['large.eml', 'large', 'out'].map((name) => join(work, name));
  await pipeline(largeMessage(0, 200e6), createWriteStream(path));
  const runs = {
    Importing: mailkeep('import', path, '--data', data),
    Exporting: mailkeep('export', '--format', 'eml', '--out', out, '--data', data),
  };
  check(folderBytes(out) > statSync(path).size, runs.Exporting.result);
  for (const [label, { seconds, peakBytes }] of Object.entries(runs))
    row(`${label} a 200 MB message, in ${seconds.toFixed(1)} s`, mb(peakBytes), 'target: at most 600 MB');
}

export default async function (work) {
  await officeRows(work);
  await largeRows(work);
}
