import type { MessageItem, SkipItem } from '@mailkeep/core';

export interface OpenRequest {
  type: 'open';
  path: string | Buffer;
  maxMessageBytes: number;
  defaultCodePage: number;
}

export interface Contents {
  /** What is wrong with the file or its folders. */
  problems: SkipItem[];
  /** The node ids of a PST's items, ascending. */
  ids: Uint32Array;
}

/** The id of the one item of an MSG file. */
export const WHOLE_FILE = 0;

export type Request = OpenRequest | { type: 'read'; id: number } | { type: 'close' };

export interface Results {
  open: Contents;
  read: MessageItem | SkipItem;
  close: null;
}

export type Reply = { result: Results[keyof Results] } | { error: string };

/** The key of an item that is excluded or failed. That of a message goes on with a digest. */
export function itemKey(id: number): string {
  return id === WHOLE_FILE ? '' : String(id);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
