import { createHash } from 'node:crypto';
import type { RestoreItem, RestoreOutcome } from '@mailkeep/core';
import type { ImapFlow } from 'imapflow';
import { type Session, unlessCommand } from './session.js';

/** What a folder held before the restore, by the second of its date and by Message-ID, and the hashes that it is known to hold. */
interface Contents {
  path: string;
  bySecond: Map<number, number[]>;
  byId: Map<string, number[]>;
  hashes: Map<number, string>;
  known: Set<string>;
  /** Each can stand for one message that the server has rebuilt. */
  claimed: Set<number>;
}

/** IMAP carries lines that end in CRLF, and no NUL. */
function forImap(raw: Uint8Array): Buffer {
  const text = Buffer.from(raw.buffer, raw.byteOffset, raw.length).toString('latin1');
  return Buffer.from(
    text
      .replace(/^(\xef\xbb\xbf)?(From (?!\s*:)[^\n]*\n)?/, '')
      .replace(/\r?\n/g, '\r\n')
      .replaceAll('\0', '\x80'),
    'latin1',
  );
}

/** Without what a server may tidy as it saves. */
const hashOf = (raw: Uint8Array): string =>
  createHash('sha256')
    .update(forImap(raw).toString('latin1').replaceAll('\r', '').trimEnd(), 'latin1')
    .digest('base64');
const secondOf = (time: Date | string | undefined): number => Math.floor(new Date(time ?? 0).getTime() / 1000);

function messageIdIn(raw: Buffer | undefined): string | undefined {
  const [header = ''] = (raw?.toString('latin1', 0, 256 * 1024) ?? '').split('\r\n\r\n', 1);
  return /^message-id:\s*(<[^>]{1,998}>)/im.exec(header)?.[1];
}

function addTo<Key>(map: Map<Key, number[]>, key: Key, uid: number): void {
  if (!map.get(key)?.push(uid)) map.set(key, [uid]);
}

async function contentsOf(session: Session, name: string): Promise<Contents> {
  const { namespace } = await session.client();
  const delimiter = namespace?.delimiter || '/';
  const levels = name
    .split('/')
    .flatMap((level) => level.replaceAll(delimiter, '_').replace(/[\p{Cc}*%]|^[.~]/gu, '_') || []);
  const wanted = levels.join(delimiter) || 'INBOX';
  const { path, exists } = await session.open(wanted).catch(async (error: unknown) => {
    unlessCommand(error);
    await session.retrying((client) => client.mailboxCreate(wanted));
    return session.open(wanted);
  });
  const contents: Contents = {
    path,
    bySecond: new Map(),
    byId: new Map(),
    hashes: new Map(),
    known: new Set(),
    claimed: new Set(),
  };
  const index = async (client: ImapFlow): Promise<void> => {
    for await (const { uid, internalDate, headers } of client.fetch('1:*', {
      internalDate: true,
      headers: ['message-id'],
    })) {
      addTo(contents.bySecond, secondOf(internalDate), uid);
      addTo(contents.byId, messageIdIn(headers) ?? '', uid);
    }
  };
  if (exists > 0) await session.retrying(index);
  return contents;
}

async function has(session: Session, contents: Contents, raw: Buffer, hash: string, time: Date): Promise<boolean> {
  const sameTime = contents.bySecond.get(secondOf(time)) ?? [];
  const id = messageIdIn(raw);
  const candidates = contents.byId.get(id ?? '') ?? [];
  for (const uid of candidates.filter((each) => !contents.hashes.has(each))) {
    if (contents.known.has(hash)) break;
    const { mailbox } = await session.client();
    if (!mailbox || mailbox.path !== contents.path) await session.open(contents.path);
    const row = await session.retrying((client) => client.fetchOne(String(uid), { source: true }, { uid: true }));
    const own = row ? hashOf(row.source ?? Buffer.alloc(0)) : '';
    contents.hashes.set(uid, own);
    contents.known.add(own);
  }
  // Exchange builds a message anew, so there only its Message-ID and date are left to go by.
  const isRebuilding = id !== undefined && /Microsoft Exchange/.test((await session.client()).greeting ?? '');
  const twin = isRebuilding
    ? candidates.find((uid) => sameTime.includes(uid) && !contents.claimed.has(uid))
    : undefined;
  if (twin !== undefined) contents.claimed.add(twin);
  return contents.known.has(hash) || twin !== undefined;
}

export async function* restoreTo(session: Session, items: AsyncIterable<RestoreItem>): AsyncGenerator<RestoreOutcome> {
  const folders = new Map<string, Contents>();
  /** Says whether it has appended. */
  async function ensure(name: string, raw: Buffer, time: Date, attemptsLeft = 3): Promise<boolean> {
    const contents = folders.get(name) ?? (await contentsOf(session, name));
    folders.set(name, contents);
    const hash = hashOf(raw);
    if (await has(session, contents, raw, hash, time)) return false;
    try {
      await session.once(
        async (client) =>
          (await client.append(contents.path, raw, [], time)) || Promise.reject(new Error('it was not taken')),
      );
    } catch (error) {
      if (!unlessCommand(error).isCut) throw error;
      // It may have arrived all the same, so the folder is looked at again.
      folders.delete(name);
      if (attemptsLeft === 1) throw error;
      await ensure(name, raw, time, attemptsLeft - 1);
    }
    contents.known.add(hash);
    return true;
  }

  await session.client();
  for await (const { id, raw, time, folders: names } of items) {
    let outcome: RestoreOutcome = { id, kind: 'present' };
    for (const name of names) {
      try {
        if ((await ensure(name, forImap(raw), time)) && outcome.kind === 'present') outcome = { id, kind: 'restored' };
      } catch (error) {
        outcome = { id, kind: 'failed', reason: `${name}: ${unlessCommand(error).message}` };
      }
    }
    yield outcome;
  }
}
