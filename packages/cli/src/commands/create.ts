import { Argument, Command } from 'commander';
import { type CommandFactory, examples, type Outcome } from '../command.js';
import { KINDS, type Kind, namesOf, pluginName } from '../create/names.js';
import { writePackage } from '../create/write-package.js';

export const createCommand: CommandFactory = (perform) =>
  new Command('create')
    .summary('start a connector or a sink of your own')
    .description(
      'Writes a small TypeScript package into the new folder mailkeep-KIND-NAME. It works as it is, and comes with the tests that every plugin of its kind must pass.',
    )
    .addArgument(new Argument('<kind>', 'what to make').choices(KINDS))
    .argument('<name>', 'lower-case letters and digits, with hyphens between words', pluginName)
    .addHelpText('after', examples('create connector helpdesk', 'create sink acme-siem'))
    .action((kind: Kind, name: string) => perform(() => create(kind, name)));

async function create(kind: Kind, name: string): Promise<Outcome> {
  const names = namesOf(kind, name);
  const path = await writePackage(kind, names);
  return {
    json: { name: names.package, path },
    lines: () => [
      `Created ${path}. Next:`,
      ...[`cd ${names.package}`, 'npm install', 'npm run build', 'npm test'].map((command) => `  ${command}`),
    ],
  };
}
