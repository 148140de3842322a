import type { MessageItem, SkipItem } from '@mailkeep/core';

/** A further kind of mail file for `files({ formats })`. It is found on disk, in uploads, and inside zip and gzip. */
export interface FileFormat {
  /** What such a file is, to begin a reason with: `An Outlook file`. */
  readonly description: string;
  /** The provider name of a source that reads this format only. */
  readonly provider: string;
  /** `head` is the first 64 KiB of a file, or all of a shorter one. */
  matches(head: Uint8Array): boolean;
  /**
   * Yields the same items in the same order each time the same bytes are read. Throwing fails this file only, with
   * the error's message after "Cannot be read: ", and keeps what was yielded.
   */
  read(file: FormatFile): AsyncIterable<FormatItem>;
  /** Called when the archive closes. */
  close?(): Promise<void>;
}

/** The file that `files()` hands a FileFormat to read, with the run's limit and where to carry on. */
export interface FormatFile {
  /** Bytes if the name is not UTF-8. For a file in a container, a temporary copy that lasts as long as the reading. */
  path: string | Buffer;
  size: number;
  /** How many items an interrupted run has done. Pass over these. */
  skip: number;
  /** Report a larger message as `failed` instead of loading it. */
  maxMessageBytes: number;
  signal: AbortSignal;
}

/**
 * `key` and `folders` are relative to the file, whose own key and place are put before them. The empty key is the file
 * itself, and the empty folder its top; a file that is a single message gives no `folders`.
 *
 * Another file may later lie at the same path, so the key of a `reconstructed` message must depend on its content.
 */
export type FormatItem = (MessageItem | SkipItem) & {
  /** How much of the file lies behind, from 0 to 1. */
  progress?: number;
};
