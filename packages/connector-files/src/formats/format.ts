import type { MessageItem, SkipItem } from '@mailkeep/core';
import type { Content } from '../bytes/content.js';
import type { Reader } from '../bytes/reader.js';
import type { MaildirRole } from '../layout/maildir.js';
import { sideFileReason } from '../layout/side-files.js';
import type { Options } from '../options.js';
import type { Pace } from '../pace.js';
import type { Dialect } from '../settings.js';

/** A file on disk or inside a container. */
export interface InputFile {
  key: string;
  name: string;
  /** The names of the folders between the named path and this file. */
  levels: readonly string[];
  maildir?: MaildirRole;
  /** The caller named this very file. */
  isNamed?: boolean;
  modified?: Date;
  content: Content;
  /** The file on disk that this one is, or lies in. */
  onDisk?: { path: string | Buffer; size: number };
  /** The containers around it, outermost first. */
  within?: readonly ('zip' | 'gzip')[];
  /** The `resumeAt` of the last item that is not wanted again. */
  startAt?: number;
}

export type Found = (MessageItem | SkipItem) & {
  /** Where reading of the file on disk can go on after this item: a byte of an mbox, or else a count of items. */
  resumeAt?: number;
  /** How much of the file on disk lies behind, if `resumeAt` is not a byte. */
  bytesDone?: number;
};

export interface FormatContext {
  /** The provider, if it takes one format only. Containers are opened regardless. */
  only?: string;
  /** The question is only whether the file holds mail. */
  isCheck?: boolean;
  options: Options;
  signal: AbortSignal;
  dialect: Dialect;
  maxMessageBytes: number;
  maxZipDepth: number;
  pace: Pace;
  /** Reads a file of any format, such as one found in a container. Throws only when aborted. */
  read(file: InputFile): AsyncGenerator<Found>;
}

/** To add a format, implement this and list it in `read-file.ts`. */
export interface Format {
  matches(head: Buffer, file: InputFile): boolean;
  /** Throwing fails this file only, and keeps what was yielded. For random access, use `file.content`. */
  read(file: InputFile, reader: Reader, context: FormatContext): AsyncIterable<Found>;
}

export function isNamedEml(file: InputFile): boolean {
  return /\.eml$/i.test(file.name);
}

export function isAlwaysMail(file: InputFile): boolean {
  return (file.maildir === 'entry' || isNamedEml(file)) && !sideFileReason(file);
}

export function tooLarge(key: string, { maxMessageBytes }: FormatContext): SkipItem {
  return { kind: 'failed', key, reason: `The message is larger than the limit of ${maxMessageBytes} bytes` };
}

export function otherFormat(key: string, found: string, { only }: FormatContext): SkipItem {
  return { kind: 'excluded', key, reason: `${found}: the provider ${only} does not read it, file_import does` };
}
