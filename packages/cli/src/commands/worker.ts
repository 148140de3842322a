import { once } from 'node:events';
import { Command } from 'commander';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { withArchive } from '../host/with-archive.js';

export const workerCommand: CommandFactory = (perform) =>
  new Command('worker')
    .summary('do background work until stopped')
    .description(
      'Works on queued imports, the index backlog, unused blobs, encryption and tiering, for every tenant. ' +
        'Any number of workers may share an archive. Ctrl-C or SIGTERM stops it, and the others carry on.',
    )
    .addHelpText('after', examples('worker', 'worker --config mailkeep.config.mjs'))
    .action(() => perform(work));

function work(context: Context): Promise<Outcome> {
  const { output, signal, setup } = context;
  return withArchive(
    context,
    async (_tenant, archive) => {
      archive.on('runFinished', ({ tenantId, run: { id, status, stored, failed, error } }) => {
        output.stderr.lines([`Run ${id} of ${tenantId} ${status}: ${stored} stored, ${failed} failed. ${error ?? ''}`]);
      });
      await archive.start();
      output.stderr.lines(['Working.']);
      if (!signal.aborted) await once(signal, 'abort');
      return { json: { stopped: true }, lines: () => ['Stopped.'] };
    },
    // On a server, the workers may well be the first to start.
    { create: setup.dir === undefined, allTenants: true },
  );
}
