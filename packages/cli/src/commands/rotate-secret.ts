import { Command } from 'commander';
import type { CommandFactory, Context, Outcome } from '../command.js';
import { withArchive } from '../host/with-archive.js';
import { count } from '../output/format.js';

export const rotateSecretCommand: CommandFactory = (perform) =>
  new Command('rotate-secret')
    .summary('wrap the keys with a new secret')
    .description(
      "Wraps every tenant's key with the present secret, without rewriting mail. Put the new secret in MAILKEEP_SECRET " +
        'or the file "secret", and the old one in MAILKEEP_PREVIOUS_SECRET.',
    )
    .action(() => perform(rotate));

async function rotate(context: Context): Promise<Outcome> {
  const json = await withArchive(context, (_tenant, archive) => archive.rotateSecret(), { allTenants: true });
  return {
    json,
    lines: () => [`Wrapped the keys of ${count(json.tenants, 'tenant')} anew. The old secret is no longer needed.`],
  };
}
