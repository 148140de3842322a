import { Command } from 'commander';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { ifInterrupted } from '../host/signals.js';
import { withArchive } from '../host/with-archive.js';
import { count } from '../output/format.js';
import { withProgress } from '../output/progress.js';

export const encryptCommand: CommandFactory = (perform) =>
  new Command('encrypt')
    .summary('switch encryption on, and rewrite older blobs')
    .description(
      'Switches encryption on for good, for every tenant, and encrypts the blobs that are there. Without the secret ' +
        'they are lost. Subjects, addresses and the search index are not encrypted.',
    )
    .addHelpText('after', examples('encrypt --data /srv/archive'))
    .action(() => perform(encrypt));

async function encrypt(context: Context): Promise<Outcome> {
  const json = { encrypted: 0, failed: 0 };
  await withArchive(
    context,
    async (_tenant, archive) => {
      for (const id of await archive.tenants()) {
        const { encrypted, failed } = await withProgress(context, 'Encrypting', (monitor) =>
          archive.tenant(id).rewriteBlobs(monitor),
        );
        json.encrypted += encrypted;
        json.failed += failed;
      }
    },
    { overrides: { encryption: context.setup.config.encryption || true }, allTenants: true },
  ).catch(ifInterrupted('All mail stays readable. Run it again to encrypt the rest.'));
  return {
    json,
    lines: () => [`Encryption is on. Encrypted ${count(json.encrypted, 'blob')}.`],
    failures:
      json.failed > 0
        ? [{ message: `${count(json.failed, 'damaged blob')} could not be encrypted. Run mailkeep verify.` }]
        : [],
  };
}
