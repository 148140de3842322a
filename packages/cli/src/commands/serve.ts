import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { Archive, TenantArchive } from '@mailkeep/core';
import { Command } from 'commander';
import { each, nonBlank, wholeNumberFrom } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { CliError } from '../errors.js';
import { withArchive } from '../host/with-archive.js';
import { listen } from '../serve/listen.js';
import { localAdminToken } from '../serve/local-admin.js';

interface Flags {
  port: number;
  host: string;
  allowDeletion?: boolean;
  allowFolder?: string[];
  allowNetwork?: string[];
  trustProxy?: number;
  console: boolean;
  signInLink?: boolean;
}

export const serveCommand: CommandFactory = (perform) =>
  new Command('serve')
    .summary('serve the console and the REST API, and do background work')
    .description(
      'Serves the console at / and the REST API at /api/v1, and does background work, until Ctrl-C or SIGTERM. ' +
        'While there is no user, it prints a link to make the first. ' +
        'It speaks plain HTTP: put a proxy with TLS in front before you choose another --host.',
    )
    .option('--port <port>', 'the port; 0 takes a free one', wholeNumberFrom(0, 65_535), 3000)
    .option('--host <address>', 'the address to listen on', nonBlank, '127.0.0.1')
    .option('--no-console', 'serve only the API')
    .option('--sign-in-link', 'print a one-time link that signs in as the super admin "Local admin"')
    .option('--allow-deletion', 'allow deleting mail by hand')
    .option('--allow-folder <path>', 'let any user import from this folder; may be repeated', each)
    .option('--allow-network <range>', "let any user's source connect to this private range; may be repeated", each)
    .option(
      '--trust-proxy <count>',
      'the number of proxies in front, whose X-Forwarded-For is believed',
      wholeNumberFrom(1),
    )
    .addHelpText('after', examples('serve', 'serve --port 8080 --trust-proxy 1 --allow-network 10.0.0.0/8'))
    .action((flags: Flags) => perform((context) => serve(context, flags)));

function serve(context: Context, flags: Flags): Promise<Outcome> {
  const { reach, enableDeletion } = context.setup.config;
  const overrides = {
    enableDeletion: flags.allowDeletion ?? enableDeletion,
    reach: {
      ...reach,
      folders: [...(reach?.folders ?? []), ...(flags.allowFolder ?? [])],
      networks: [...(reach?.networks ?? []), ...(flags.allowNetwork ?? [])],
    },
  };
  return withArchive(context, (tenant, archive) => run(context, flags, tenant, archive), { create: true, overrides });
}

async function run(
  { output, signal, setup }: Context,
  flags: Flags,
  tenant: TenantArchive,
  archive: Archive,
): Promise<Outcome> {
  const [{ createHandler }, { nodeListener }, { webConsole }] = await Promise.all([
    import('@mailkeep/http'),
    import('@mailkeep/http/node'),
    import('@mailkeep/console'),
  ]);
  const { authenticate, accounts = !authenticate, basePath } = setup.http;
  // A basePath without a console of its own is where the API is wanted.
  const pages = flags.console ? (setup.http.console ?? (basePath === undefined ? webConsole() : undefined)) : undefined;
  if (flags.signInLink && !(pages && accounts))
    throw new CliError('USAGE', "--sign-in-link needs the console, and the archive's own accounts.");
  const token = flags.signInLink && (await localAdminToken(tenant));
  const needsToken = accounts && setup.http.setupToken === undefined && (await tenant.auth.needsSetup());
  const setupToken = needsToken ? randomBytes(24).toString('hex') : setup.http.setupToken;
  const trustProxy = flags.trustProxy ?? setup.http.trustProxy;
  const options = { tenantId: tenant.tenantId, ...setup.http, console: pages, setupToken, trustProxy };

  const server = await listen(nodeListener(createHandler(archive, options)), flags);
  try {
    await archive.start();
    const mount = server.url + (basePath ?? '').replace(/\/+$/, '');
    const lines = needsToken ? [`There is no user yet. Setup token: ${setupToken}`] : [];
    const place = token ? `#/sign-in?token=${token}` : needsToken ? `#/setup?token=${setupToken}` : '';
    if (pages) lines.push(`${token ? 'Sign in, once and within an hour' : 'Console'}: ${mount}/${place}`);
    output.stderr.lines([...lines, `Listening on ${pages || basePath === undefined ? `${mount}/api/v1` : mount}`]);
    if (!signal.aborted) await once(signal, 'abort');
  } finally {
    await server.close();
  }
  return { json: { stopped: true }, lines: () => ['Stopped.'] };
}
