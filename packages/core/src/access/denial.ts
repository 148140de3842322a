import type { AuditEvent } from '../audit/entry.js';
import type { Action, Permission, Subject } from '../contracts/policy.js';
import { MailkeepError } from '../errors.js';
import { notFound } from '../ids.js';

const ACTION_TYPES: Record<Action, AuditEvent['actionType']> = {
  create: 'CREATE',
  read: 'READ',
  update: 'UPDATE',
  delete: 'DELETE',
  search: 'SEARCH',
  sync: 'SYNC',
  export: 'EXPORT',
  manage: 'UPDATE',
};

const TARGET_TYPES: Record<Subject, AuditEvent['targetType']> = {
  archive: 'ArchivedEmail',
  ingestion: 'IngestionSource',
  settings: 'SystemSettings',
  users: 'User',
  roles: 'Role',
  dashboard: 'SystemEvent',
  audit: 'SystemEvent',
  all: 'SystemEvent',
};

export function partsOf(permission: Permission): [Action, Subject] {
  return permission.split(':') as [Action, Subject];
}

/** A refusal on its way out of a call, which records it: where it is thrown, a transaction may be open. */
export class Denial extends MailkeepError {
  readonly #event: AuditEvent;

  constructor(
    { code, message, cause, errors }: Pick<MailkeepError, 'code' | 'message' | 'cause' | 'errors'>,
    event: Omit<AuditEvent, 'result'>,
  ) {
    super(code, message, { cause, ...(errors && { errors }) });
    this.#event = { ...event, result: 'denied' };
  }

  event(): AuditEvent {
    return this.#event;
  }
}

function eventOf(permission: Permission, targetId: string | null): AuditEvent {
  const [action, subject] = partsOf(permission);
  return { actionType: ACTION_TYPES[action], targetType: TARGET_TYPES[subject], targetId, details: { permission } };
}

export function forbidden(
  permission: Permission,
  targetId: string | null = null,
  message = `This needs the permission ${permission}.`,
): Denial {
  return new Denial({ code: 'FORBIDDEN', message }, eventOf(permission, targetId));
}

/** To the actor, what it may not see is what does not exist. */
export function hidden(permission: Permission, kind: string, id: string): Denial {
  return new Denial(notFound(kind, id), eventOf(permission, id));
}
