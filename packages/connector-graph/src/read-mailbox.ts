import type { ConnectorItem, ReadContext } from '@mailkeep/core';
import type { Api } from './api.js';
import { cursorOf, statesIn } from './cursor.js';
import { lacksMailbox, refusalIn } from './errors.js';
import { type FolderTree, listFolders } from './folders.js';
import { answerRetries } from './messages.js';
import { readFolder } from './read-folder.js';
import type { GraphSettings } from './settings.js';
import { rootOf } from './users.js';

const NO_MAILBOX = '(no mailbox)';

export async function* readMailbox(api: Api, context: ReadContext<GraphSettings>): AsyncGenerator<ConnectorItem> {
  const root = rootOf(context.settings, context.mailbox);
  let tree: FolderTree;
  try {
    tree = await listFolders(api, root);
  } catch (error) {
    if (!lacksMailbox(refusalIn(error))) throw error;
    const reason = 'The user has no mailbox in Exchange Online';
    yield { kind: 'excluded', key: NO_MAILBOX, reason };
    // They stay due, since a mailbox comes back with its licence.
    for (const key of context.retry) yield { kind: 'failed', key, reason };
    return;
  }
  if (context.cursor === null) yield { kind: 'resolved', key: NO_MAILBOX };
  yield* tree.tallies;

  const paths = new Map(tree.folders.map(({ id, path }) => [id, path]));
  const states = statesIn(context.cursor);
  // Only a whole listing shows that a folder is gone.
  if (tree.tallies.every(({ problem, expected, found }) => !problem && found >= expected))
    for (const id of states.keys()) if (!paths.has(id)) states.delete(id);

  const reading = { api, root, context, paths, unanswered: new Set(context.retry) };
  const wanted = tree.folders.filter(({ path }) => context.wantsFolder?.(path) ?? true);
  for (const [index, folder] of wanted.entries()) {
    for await (const step of readFolder(reading, folder, states.get(folder.id))) {
      if (step.kind !== 'advance') {
        yield step;
        continue;
      }
      states.set(folder.id, step.state);
      if (!step.isIdle) yield { kind: 'checkpoint', cursor: cursorOf(states), progress: index / wanted.length };
    }
  }
  yield { kind: 'checkpoint', cursor: cursorOf(states), progress: 1 };
  // Last, so that what a delta has shown again is not fetched twice.
  yield* answerRetries(reading);
}
