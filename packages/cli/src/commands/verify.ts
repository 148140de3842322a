import type { Problem } from '@mailkeep/core';
import { Command } from 'commander';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { withArchive } from '../host/with-archive.js';
import { count } from '../output/format.js';
import { type Line, styled } from '../output/line.js';
import { withProgress } from '../output/progress.js';

const ADVICE: Record<Problem['kind'], string> = {
  original: 'Restore damaged originals from a backup.',
  index: 'mailkeep reindex rebuilds the index.',
  audit: 'The store was changed from outside the archive. Compare it with a backup.',
};

export const verifyCommand: CommandFactory = (perform) =>
  new Command('verify')
    .summary('check originals, index and audit chain')
    .description('Checks every original against its hash, the index against the store, and the audit chain.')
    .addHelpText('after', examples('verify --data /srv/archive'))
    .action(() => perform(verify));

async function verify(context: Context): Promise<Outcome> {
  const { ok, messages, problems } = await withArchive(context, (archive) =>
    withProgress(context, 'Verifying', (monitor) => archive.verify(monitor)),
  );
  const checked = `Checked ${count(messages, 'message')}`;
  const advice = [...new Set(problems.map(({ kind }) => ADVICE[kind]))];
  return {
    json: { ok, messages, problems },
    lines: () => (ok ? [[`${checked}: `, styled('good', 'no problems'), '.']] : problems.map(describe)),
    failures: ok ? [] : [{ message: `${checked}: ${count(problems.length, 'problem')}.`, details: advice }],
  };
}

function describe({ kind, message, messageId, auditId }: Problem): Line {
  const place = messageId ?? (auditId === undefined ? '' : `entry ${auditId}`);
  return [styled('bad', kind), place && !message.includes(place) ? ` ${place}` : '', `: ${message}`];
}
