import type { ConnectorItem } from '@mailkeep/core';
import { z } from 'zod';
import type { FolderState } from './cursor.js';
import { hasLostState, isGone, Refusal, refusalIn } from './errors.js';
import { type Folder, problemIn } from './folders.js';
import { entrySchema, fetchEntries, MESSAGE_FIELDS, type Reading } from './messages.js';

/** Where the folder stands after the items before it. */
interface Advance {
  kind: 'advance';
  state: FolderState;
  /** Nothing has changed, so the new link can wait for a later checkpoint. */
  isIdle?: boolean;
}

type Step = ConnectorItem | Advance;

/** In one run, so that a server which never keeps its state cannot hold the run. */
const MAX_RESTARTS = 2;

/** Follows a delta to its end. `shown` has what this enumeration has listed within this run. */
async function* follow(
  reading: Reading,
  folder: Folder,
  from: FolderState,
  shown: Set<string>,
): AsyncGenerator<Step, FolderState> {
  let { link = `${folder.target}/messages/delta?${MESSAGE_FIELDS}`, listed } = from;
  for (;;) {
    const { value, nextLink, deltaLink } = await reading.api.page(link, entrySchema);
    const following = nextLink ?? deltaLink;
    if (!following) throw new Refusal('Microsoft Graph gave a page with neither a next link nor a delta link.');
    link = following;
    // A removal changes nothing in an archive, and a move shows in the folder that it leads to.
    const present = new Map(value.flatMap((entry) => (entry['@removed'] ? [] : [[entry.id, entry] as const])));
    if (listed !== undefined) {
      const before = shown.size;
      for (const id of present.keys()) shown.add(id);
      listed += shown.size - before;
    }
    yield* fetchEntries(reading, [...present.values()], folder.path);
    const state = { link, listed, gap: from.gap };
    yield { kind: 'advance', state, isIdle: !nextLink && value.length === 0 };
    if (!nextLink) return state;
  }
}

async function* readOnce(reading: Reading, folder: Folder, from: FolderState): AsyncGenerator<Step> {
  const shown = new Set<string>();
  const name = folder.path;
  let state = yield* follow(reading, folder, from.link ? from : { listed: 0, gap: from.gap }, shown);
  if (state.listed === undefined) {
    if (state.gap) yield { kind: 'tally', name, ...state.gap };
    return;
  }
  // Not totalItemCount, which includes items that are no mail.
  const { count: expected } = await reading.api.page(
    `${folder.target}/messages?$count=true&$top=1&$select=id`,
    z.unknown(),
  );
  if (expected === undefined) throw new Refusal('Microsoft Graph gave no count of its messages.');
  // The count includes mail that has arrived meanwhile, and one more round shows that.
  if (state.listed < expected) state = yield* follow(reading, folder, state, shown);
  const { link, listed: found = 0 } = state;
  yield { kind: 'tally', name, expected, found };
  // A first gap drops the link, so the next run enumerates again. A second is only remembered.
  if (found < expected) yield { kind: 'advance', state: { link: from.gap && link, gap: { expected, found } } };
  else yield { kind: 'advance', state: { link }, isIdle: found === 0 };
}

export async function* readFolder(reading: Reading, folder: Folder, saved: FolderState = {}): AsyncGenerator<Step> {
  // A link from another cloud or base URL is as good as lost.
  let from = saved.link && reading.api.isOwnLink(saved.link) ? saved : { gap: saved.gap };
  for (let restarts = 0; ; restarts++) {
    try {
      return yield* readOnce(reading, folder, from);
    } catch (error) {
      const refusal = refusalIn(error);
      if (hasLostState(refusal) && restarts < MAX_RESTARTS) {
        from = { gap: saved.gap };
        continue;
      }
      if (!isGone(refusal)) yield problemIn(folder.path, refusal.message);
      return;
    }
  }
}
