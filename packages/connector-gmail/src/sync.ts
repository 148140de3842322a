import { type CheckpointItem, type ConnectorItem, MailkeepError, type ReadContext } from '@mailkeep/core';
import { type Cursor, cursorSchema, type Listing } from './cursor.js';
import type { Downloads } from './download.js';
import type { Places } from './labels.js';
import type { HistoryPage, MailboxApi } from './mailbox-api.js';
import { refusalOf } from './request.js';

/** A large mailbox takes days to list, and a history id may last only hours. */
const PAGES_BETWEEN_HISTORY = 50;

type Items<Result = void> = AsyncGenerator<ConnectorItem, Result>;

/** Moves one mailbox's cursor on, by a full listing where it must and by history otherwise. */
export class Sync {
  readonly #api: MailboxApi;
  readonly #places: Places;
  readonly #downloads: Downloads;
  readonly #context: ReadContext;
  #cursor: Cursor = { historyId: '' };
  #size = 0;
  #progress = 0;

  constructor(api: MailboxApi, places: Places, downloads: Downloads, context: ReadContext) {
    this.#api = api;
    this.#places = places;
    this.#downloads = downloads;
    this.#context = context;
  }

  /** `size` is the mailbox's count of messages, for the progress. */
  async *read(size: number): Items {
    this.#size = size;
    const { data: saved } = cursorSchema.safeParse(this.#context.cursor);
    if (saved) this.#cursor = saved;
    const isDueAgain = saved?.gap?.isConfirmed === false && !saved.listing;
    const isCurrent = saved !== undefined && (yield* this.#carryOn());
    if (!isCurrent || isDueAgain) {
      // The id comes first, so that history holds whatever arrives during the listing.
      const { historyId } = await this.#api.profile();
      this.#cursor = { ...this.#cursor, historyId, listing: { found: 0, added: 0 } };
      if (!(yield* this.#carryOn()))
        throw new MailkeepError('SOURCE_FAILED', 'Gmail refused a history id it just gave. The next run lists again.');
    }
    yield* this.#downloads.of([...this.#downloads.unanswered]);
    yield* this.#tally();
    this.#progress = 1;
    yield this.#checkpoint();
  }

  /** Gives `false` if the history has expired. */
  async *#carryOn(): Items<boolean> {
    const { listing } = this.#cursor;
    if (listing && listing.total === undefined && !(yield* this.#list(listing))) return false;
    return yield* this.#catchUp();
  }

  async *#list(listing: Listing): Items<boolean> {
    // Before more is downloaded for a listing whose history has expired.
    if (listing.pageToken && !(yield* this.#catchUp())) return false;
    let mayRestart = true;
    for (let pages = 1; listing.total === undefined; pages++) {
      const page = await this.#api.list(listing.pageToken).catch((error: unknown) => {
        if (!mayRestart || !listing.pageToken || refusalOf(error)?.status !== 400) throw error;
      });
      if (!page) {
        mayRestart = false;
        listing.pageToken = undefined;
        listing.found = 0;
        continue;
      }
      yield* this.#downloads.of(page.messages.map(({ id }) => id));
      listing.found += page.messages.length;
      listing.pageToken = page.nextPageToken;
      if (!page.nextPageToken) listing.total = (await this.#api.profile()).messagesTotal;
      this.#progress = Math.max(this.#progress, Math.min(1, listing.found / Math.max(1, this.#size)));
      yield this.#checkpoint();
      if (pages % PAGES_BETWEEN_HISTORY === 0 && !(yield* this.#catchUp())) return false;
    }
    return true;
  }

  async *#catchUp(): Items<boolean> {
    const cursor = this.#cursor;
    const start = cursor.historyId;
    let pageToken: string | undefined;
    do {
      const page = await this.#api.history(start, pageToken).catch((error: unknown) => {
        if (refusalOf(error)?.status !== 404) throw error;
      });
      if (!page) return false;
      yield* this.#downloads.of(await this.#changedIn(page));
      if (cursor.listing) cursor.listing.added += page.history.flatMap(({ messagesAdded }) => messagesAdded).length;
      pageToken = page.nextPageToken;
      // The reply's own id is the mailbox's newest, which lies behind only after the last page.
      cursor.historyId = pageToken ? (page.history.at(-1)?.id ?? cursor.historyId) : page.historyId;
      yield this.#checkpoint();
    } while (pageToken);
    return true;
  }

  async #changedIn({ history }: HistoryPage): Promise<Set<string>> {
    const { wantsFolder = () => true } = this.#context;
    const ids = new Set<string>();
    for (const { messagesAdded, labelsAdded, labelsRemoved } of history) {
      for (const { message } of messagesAdded) ids.add(message.id);
      for (const { message, labelIds } of labelsAdded)
        if ((await this.#places(labelIds)).folders.length > 0) ids.add(message.id);
      // Leaving a folder that the selection passes over, such as Trash, may bring a message into it.
      for (const { message, labelIds } of labelsRemoved)
        if (!(await this.#places(labelIds)).folders.every(wantsFolder)) ids.add(message.id);
    }
    return ids;
  }

  *#tally(): Generator<ConnectorItem> {
    const { historyId, listing, gap } = this.#cursor;
    // What was there at the end and did not arrive meanwhile was there throughout, and must have been shown.
    const counts = listing
      ? { expected: Math.max(0, (listing.total ?? 0) - listing.added), found: listing.found }
      : gap;
    if (!counts) return;
    const { expected, found } = counts;
    const isConfirmed = gap !== undefined;
    this.#cursor = found < expected ? { historyId, gap: { expected, found, isConfirmed } } : { historyId };
    yield { kind: 'tally', name: 'All mail', expected, found };
  }

  #checkpoint(): CheckpointItem {
    return { kind: 'checkpoint', cursor: JSON.parse(JSON.stringify(this.#cursor)), progress: this.#progress };
  }
}
