import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { taskShape } from '../archive/progress.js';
import { appendAudit } from '../audit/chain.js';
import { asMailkeepError, MailkeepError } from '../errors.js';
import { safeName } from '../export/file-names.js';
import { parseOptions } from '../parse-options.js';
import { piecesOf } from '../streams.js';
import { isoTime } from '../time.js';
import { withReservedFile } from './reserve.js';

/** What `archive.upload` takes beside the content. */
export interface UploadOptions {
  /** Its ending helps to tell the format, and an mbox's name becomes a folder. */
  filename?: string;
  signal?: AbortSignal;
}

/** A file that `archive.upload` keeps for a source to import. None of its mail is archived yet. */
export interface Upload {
  /** For the setting `uploadedFilePath`, by the same actor. It is a name, not a place on the server. */
  filePath: string;
  sizeBytes: number;
  sha256: string;
  /** Unless a source is reading it then. */
  expiresAt: string;
}

const optionsSchema = z.strictObject({ filename: z.string().default('upload'), signal: taskShape.signal });

export async function upload(
  scope: Scope,
  content: Uint8Array | AsyncIterable<Uint8Array>,
  options: UploadOptions = {},
): Promise<Upload> {
  const { filename } = parseOptions(optionsSchema, options, 'upload options');
  const name = nameOnDisk(filename);
  try {
    const { record, result: written } = await withReservedFile(scope, name, ({ path }) =>
      writeFile(scope, path, content),
    );
    const { id } = record;
    await scope.write(async (repositories) => {
      await repositories.uploads.put([record]);
      await appendAudit(scope, repositories, [
        { actionType: 'UPLOAD', targetType: 'File', targetId: id, details: { filename: name, ...written } },
      ]);
    });
    return { filePath: `uploads/${id}/${name}`, ...written, expiresAt: isoTime(record.expiresAt) };
  } catch (error) {
    scope.signal.throwIfAborted();
    throw asMailkeepError(error, 'STORAGE_FAILED', 'Could not store the upload');
  }
}

function nameOnDisk(filename: string): string {
  const base = filename.slice(Math.max(filename.lastIndexOf('/'), filename.lastIndexOf('\\')) + 1);
  const ending = /^\.\w{1,10}$/.test(extname(base)) ? extname(base) : '';
  return safeName(base.slice(0, base.length - ending.length)) + ending;
}

async function writeFile(
  { limits: { maxUploadBytes }, signal }: Scope,
  path: string,
  content: Uint8Array | AsyncIterable<Uint8Array>,
): Promise<Pick<Upload, 'sizeBytes' | 'sha256'>> {
  const hash = createHash('sha256');
  let sizeBytes = 0;
  async function* counted(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const piece of pieces) {
      sizeBytes += piece.length;
      if (sizeBytes > maxUploadBytes) {
        throw new MailkeepError(
          'TOO_LARGE',
          `The upload is larger than limits.maxUploadBytes, ${maxUploadBytes} bytes.`,
        );
      }
      hash.update(piece);
      yield piece;
    }
  }
  const file = createWriteStream(path, { flags: 'wx', mode: 0o600, flush: true });
  await pipeline(counted(piecesOf(content, signal)), file);
  return { sizeBytes, sha256: hash.digest('hex') };
}
