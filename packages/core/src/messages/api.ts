import type { Readable } from 'node:stream';
import type { Method } from '../archive/method.js';
import type { Attachment } from '../contracts/records.js';
import {
  type DeleteMatchingOptions,
  type DeleteMatchingResult,
  deleteMatching,
  deleteMessage,
} from '../deletion/by-hand.js';
import type { Page } from '../paging.js';
import { type SimilarMessages, type SimilarOptions, similar } from '../semantic/similar.js';
import type { Email, EmailDetail } from './email.js';
import { checkIntegrity, type IntegrityResult } from './integrity.js';
import { listPlaces, type Places } from './places.js';
import { getAttachment, getMessage, getRaw, type ListMessagesOptions, listMessages, type Original } from './read.js';

/** A message that does not exist in this tenant, or that the caller may not read, is `NOT_FOUND`. */
export interface Messages {
  get(id: string): Promise<EmailDetail>;
  raw(id: string): Promise<Original>;
  attachment(id: string, attachmentId: string): Promise<Attachment & { content: Readable }>;
  /** Reads from the store rather than the index. */
  list(options?: ListMessagesOptions): Promise<Page<Email>>;
  /** The mailboxes and folders in which the caller can search, with their counts. `mailbox` narrows the folders. */
  places(options?: { mailbox?: string }): Promise<Places>;
  /** The messages nearest in meaning, without copies of this one. Needs the option `semantic`. */
  similar(id: string, options?: SimilarOptions): Promise<SimilarMessages>;
  /** Checks the message and each attachment against its hash. */
  integrity(id: string): Promise<IntegrityResult[]>;
  /** Needs `enableDeletion`, is refused under a hold, and asks every RetentionHook. The message does not come back from its source. */
  delete(id: string): Promise<void>;
  /** The same for every match that the caller may delete. */
  deleteMatching(options: DeleteMatchingOptions): Promise<DeleteMatchingResult>;
}

export function messagesApi(method: Method): Messages {
  return {
    get: method('read the message', 'read:archive', getMessage),
    raw: method('download the message', 'read:archive', getRaw),
    attachment: method('download the attachment', 'read:archive', getAttachment),
    list: method('list the messages', 'read:archive', listMessages),
    places: method('list the mailboxes and folders', 'search:archive', listPlaces),
    similar: method('find similar messages', 'search:archive', similar),
    integrity: method('check the message', 'read:archive', checkIntegrity),
    delete: method('delete the message', 'delete:archive', deleteMessage),
    deleteMatching: method('delete the messages', 'delete:archive', deleteMatching),
  };
}
