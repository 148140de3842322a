import { type Session, unlessCommand } from './session.js';

interface Wanted {
  uid: number;
  /** Only a hint: Exchange estimates it. */
  size: number;
}

type Download = { uid: number } & ({ raw: Buffer } | { problem: string } | { isGone: true });

/** Small enough to get through a connection that is cut again and again. */
const PIECE_BYTES = 64 * 1024;
const PIECE_ATTEMPTS = 3;

/** One result for each. A fetch is read to its end before anything is yielded, since imapflow takes no command meanwhile. */
export async function* download(session: Session, wanted: Wanted[], maxBytes: number): AsyncGenerator<Download> {
  for (const large of wanted.filter(({ size }) => size > maxBytes)) yield await alone(session, large, maxBytes);
  let rest = wanted.filter(({ size }) => size <= maxBytes);
  while (rest.length > 0) {
    const got = new Map<number, Buffer>();
    const uids = rest.map(({ uid }) => uid).join();
    await session
      .once(async (client) => {
        for await (const { uid, source } of client.fetch(uids, { source: true }, { uid: true }))
          if (source?.length) got.set(uid, source);
      })
      .catch(unlessCommand);
    const missing = rest.filter(({ uid }) => !got.has(uid));
    for (const { uid } of rest) {
      const raw = got.get(uid);
      if (raw) yield raw.length > maxBytes ? tooLarge(uid, maxBytes) : { uid, raw };
    }
    // Without progress, the first is likely what stops the others.
    const blamed = missing.length === rest.length ? missing.shift() : undefined;
    if (blamed) yield await alone(session, blamed, maxBytes);
    rest = missing;
  }
}

function tooLarge(uid: number, maxBytes: number): Download {
  return { uid, problem: `It is larger than the limit of ${maxBytes} bytes.` };
}

async function alone(session: Session, { uid, size }: Wanted, maxBytes: number): Promise<Download> {
  const part = async (start: number, maxLength: number, attempts = PIECE_ATTEMPTS): Promise<Buffer> => {
    const rows = await session.retrying(
      (client) => client.fetchAll(String(uid), { source: { start, maxLength } }, { uid: true }),
      attempts,
    );
    return rows.find((row) => row.uid === uid && row.source)?.source ?? Buffer.alloc(0);
  };
  const inPieces = async (): Promise<Buffer> => {
    const pieces: Buffer[] = [];
    while (pieces.length * PIECE_BYTES <= maxBytes) {
      const piece = await part(pieces.length * PIECE_BYTES, PIECE_BYTES);
      // A server that ignores the range sends all of it, each time.
      if (piece.length > PIECE_BYTES || pieces[0]?.equals(piece)) return piece;
      pieces.push(piece);
      if (piece.length < PIECE_BYTES) break;
    }
    return Buffer.concat(pieces);
  };
  try {
    if (size > maxBytes && (await part(maxBytes, 1)).length === 1) return tooLarge(uid, maxBytes);
    const raw = await part(0, maxBytes + 1, 1).catch((error: unknown) =>
      unlessCommand(error).isCut ? inPieces() : Promise.reject(error),
    );
    if (raw.length > 0) return raw.length > maxBytes ? tooLarge(uid, maxBytes) : { uid, raw };
    const rows = await session.retrying((client) => client.fetchAll(String(uid), { uid: true }, { uid: true }));
    return rows.some((row) => row.uid === uid)
      ? { uid, problem: 'The server lists it, but sends nothing for it.' }
      : { uid, isGone: true };
  } catch (error) {
    return { uid, problem: `It could not be fetched: ${unlessCommand(error).message}` };
  }
}
