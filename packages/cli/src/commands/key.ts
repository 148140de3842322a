import { Command } from 'commander';
import { nameUpTo, nonBlank, wholeNumberFrom } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { withArchive } from '../host/with-archive.js';

interface Flags {
  role: string;
  name: string;
  email?: string;
  expiresInDays?: number;
}

export const keyCommand: CommandFactory = (perform) =>
  new Command('key').description('make API keys').addCommand(
    new Command('create')
      .summary('make a service user and print its API key')
      .description(
        'Makes a service user with a role, and prints its API key. The key is shown only this once. ' +
          'Deleting the user revokes it.',
      )
      .option(
        '--role <slug>',
        'super-admin, end-user, auditor, own-mailbox, or one of your own',
        nonBlank,
        'super-admin',
      )
      .option('--name <name>', "the key's name in the audit chain", nameUpTo(255), 'cli')
      .option('--email <address>', "the user's address, which own-mailbox needs", nonBlank)
      .option('--expires-in-days <days>', 'default: it does not expire', wholeNumberFrom(1, 3650))
      .addHelpText('after', examples('key create', 'key create --role own-mailbox --email ada@example.com'))
      .action((flags: Flags) => perform((context) => createKey(context, flags))),
  );

function createKey(context: Context, { role, name, email, expiresInDays }: Flags): Promise<Outcome> {
  return withArchive(
    context,
    async ({ users, apiKeys }) => {
      const user = await users.create({ first_name: 'Service', last_name: name, email, roleId: role });
      if (email === undefined && JSON.stringify(user.role).includes('user.email')) {
        context.output.warn('This role rests on an address, and the user has none. Give one with --email.');
      }
      try {
        const { key } = await apiKeys.create({ name, expiresInDays, userId: user.id });
        return { json: { key }, lines: () => [key] };
      } catch (error) {
        // The last super admin stays, and the first error says more.
        await users.delete(user.id).catch(() => {});
        throw error;
      }
    },
    { create: true },
  );
}
