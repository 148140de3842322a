import type { Method } from '../archive/method.js';
import { applyToMatches, type BulkHoldResult, type HoldQuery, releaseAll } from './bulk.js';
import type { Hold } from './hold.js';
import { createHold, deleteHold, getHold, type HoldChanges, holdsWhere, type NewHold, updateHold } from './holds.js';
import { applyHold, holdsOfMessage, type MessageHold, releaseHold } from './message-holds.js';
import { type Acknowledgement, acknowledge, type HoldReport, reportHold } from './report.js';

/** All but `of` need `manage:all`. */
export interface Holds {
  /** Oldest first. */
  list(): Promise<Hold[]>;
  get(id: string): Promise<Hold>;
  /** It is active at once. With a scope, it resolves once the older mail is linked, or else with `isPending`. */
  create(hold: NewHold): Promise<Hold>;
  update(id: string, changes: HoldChanges): Promise<Hold>;
  /** `CONFLICT` while it is active. */
  delete(id: string): Promise<void>;
  /** Repeating it changes nothing. */
  apply(id: string, emailId: string): Promise<MessageHold>;
  /** Links every match, whether indexed yet or not; or rejects, and links none. */
  applyToMatches(id: string, searchQuery: HoldQuery): Promise<BulkHoldResult>;
  /** A standing hold does not take a released message back by itself. */
  release(id: string, emailId: string): Promise<void>;
  releaseAll(id: string): Promise<{ emailsReleased: number }>;
  /** The holds on a message, inactive ones too. */
  of(emailId: string): Promise<MessageHold[]>;
  report(id: string): Promise<HoldReport>;
  /** Records that the custodian of a mailbox has confirmed the notice. */
  acknowledge(id: string, mailbox: string): Promise<Acknowledgement>;
}

export function holdsApi(method: Method): Holds {
  return {
    list: method('list the legal holds', 'manage:all', (scope) =>
      scope.read((repositories) => holdsWhere(repositories)),
    ),
    get: method('read the legal hold', 'manage:all', getHold),
    create: method('create the legal hold', 'manage:all', createHold),
    update: method('update the legal hold', 'manage:all', updateHold),
    delete: method('delete the legal hold', 'manage:all', deleteHold),
    apply: method('hold the message', 'manage:all', applyHold),
    applyToMatches: method('hold the matches', 'manage:all', applyToMatches),
    release: method('release the message', 'manage:all', releaseHold),
    releaseAll: method('release the messages', 'manage:all', releaseAll),
    of: method('list the holds on the message', 'read:archive', holdsOfMessage),
    report: method('report on the legal hold', 'manage:all', reportHold),
    acknowledge: method('record the acknowledgement', 'manage:all', acknowledge),
  };
}
