import { createHash } from 'node:crypto';
import type { Scope } from '../archive/kernel.js';
import type { Attachment, ChunkRef, MessageRecord } from '../contracts/records.js';
import { MailkeepError } from '../errors.js';
import { type Originals, READ_AHEAD_BYTES } from '../originals/read.js';
import { asBuffer } from '../workers/bytes.js';

/** How much is decoded on the host's thread at a stretch. */
const SLICE_BYTES = 256 * 1024;

type Content = () => AsyncGenerator<Buffer>;

/** An attachment's bytes, known to match its hash. */
export async function attachmentContent(
  scope: Scope,
  originals: Originals,
  message: MessageRecord,
  attachment: Attachment,
): Promise<AsyncIterable<Buffer> | Buffer> {
  for (const content of message.sizeBytes > READ_AHEAD_BYTES ? candidates(originals, message, attachment) : []) {
    if ((await hashOf(content())) === attachment.sha256) return content();
  }
  const index = Number(attachment.id) - 1;
  const request = { bytes: await originals.whole(message), limits: scope.limits, index };
  const { bytes, sha256 } = await scope.workers.run('attachment', request);
  if (sha256 === attachment.sha256) return asBuffer(bytes);
  throw new MailkeepError(
    'CONFLICT',
    `Message ${message.id} was parsed with other limits or rules than now. Reindex it.`,
  );
}

export async function hashOf(content: AsyncIterable<Buffer> | Buffer): Promise<string> {
  const hash = createHash('sha256');
  for await (const piece of Buffer.isBuffer(content) ? [content] : content) hash.update(piece);
  return hash.digest('hex');
}

/** A large file's body is a row of chunks of its own, so it can be streamed without holding the message. */
function* candidates(originals: Originals, message: MessageRecord, { sizeBytes }: Attachment): Generator<Content> {
  const rows: ChunkRef[][] = [];
  message.chunks.forEach((chunk, i) => {
    if (!chunk.isBinary) return;
    if (message.chunks[i - 1]?.isBinary) rows.at(-1)?.push(chunk);
    else rows.push([chunk]);
  });
  for (const row of rows) {
    const ratio = originals.sizeOf(row) / sizeBytes;
    if (ratio === 1) yield () => originals.chunks(message, row);
    else if (ratio > 1.33 && ratio < 1.45) yield () => fromBase64(originals.chunks(message, row));
  }
}

async function* fromBase64(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest = '';
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
      const text = rest + chunk.toString('latin1', at, at + SLICE_BYTES).replace(/[^A-Za-z0-9+/]+/g, '');
      const end = text.length - (text.length % 4);
      rest = text.slice(end);
      yield Buffer.from(text.slice(0, end), 'base64');
    }
  }
  yield Buffer.from(rest, 'base64');
}
