import { Command } from 'commander';
import { type CommandFactory, examples } from '../command.js';
import { ifInterrupted } from '../host/signals.js';
import { withArchive } from '../host/with-archive.js';
import { extractAll } from '../import/make-searchable.js';
import { count } from '../output/format.js';

export const extractCommand: CommandFactory = (perform) =>
  new Command('extract')
    .summary('make the text of attachments searchable')
    .description('Reads the attachments that still wait for an extractor, or that a new one has not seen.')
    .option('--retry-failed', 'also try those again that failed, or were unsupported or too large')
    .addHelpText('after', examples('extract --config with-tika.mjs'))
    .action((flags: { retryFailed?: boolean }) =>
      perform(async (context) => {
        const { result, failures } = await withArchive(context, (archive) => extractAll(context, archive, flags)).catch(
          ifInterrupted('What was extracted so far stays.'),
        );
        const summary = `Extracted ${count(result.extracted, 'file')}; ${count(result.withoutText, 'file')} gave no text.`;
        return { json: result, lines: () => [summary], failures };
      }),
    );
