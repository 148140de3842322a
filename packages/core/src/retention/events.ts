import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { appendAudit } from '../audit/chain.js';
import type { AuditEvent } from '../audit/entry.js';
import type { RetentionEventRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { dayOrTimeField, nameField, queryField } from '../fields.js';
import { findById } from '../ids.js';
import { tryOlderMail } from '../links/backfill.js';
import { dropLinks } from '../links/links.js';
import { addStandingQuery } from '../links/standing.js';
import { listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { isoTime } from '../time.js';

/** What `retention.events.create` takes: something that happened, and the mail whose period it starts. */
export interface NewRetentionEvent {
  eventName: string;
  /** What a policy's `ageFrom: { event }` names. Case is ignored. */
  eventType: string;
  /** A day or an ISO time. */
  eventTimestamp: string;
  /** A search query. It also covers matching mail that is imported later, if that was sent before the event was recorded. */
  targetCriteria: string;
}

/** Starts the period of the mail that it covers. Of several of one type, the latest counts. */
export interface RetentionEvent extends NewRetentionEvent {
  id: string;
  emailCount: number;
  createdAt: string;
}

/** `archive.retention.events`: dates, such as a contract's end, from which a policy may count its period. */
export interface RetentionEvents {
  /** Oldest first. */
  list(): Promise<RetentionEvent[]>;
  create(event: NewRetentionEvent): Promise<RetentionEvent>;
  /** For one that was recorded by mistake. */
  delete(id: string): Promise<void>;
}

/** Checks what `retention.events.create` takes. The event's time must be after 1970. */
export const newEventSchema = z.strictObject({
  eventName: nameField,
  eventType: nameField,
  // A zero or a year of two digits would make all of its mail expire at once.
  eventTimestamp: dayOrTimeField.refine((time) => time >= '1971' && time < '9999', 'Expected a time after 1970'),
  targetCriteria: queryField.trim().min(1),
});

export function eventsApi(method: Method): RetentionEvents {
  return {
    list: method('list the retention events', 'manage:all', (scope) =>
      scope.read(async (repositories) => {
        const events: RetentionEvent[] = [];
        for (const record of await listAll(repositories.retentionEvents))
          events.push(await toEvent(repositories, record));
        return events;
      }),
    ),
    create: method('record the retention event', 'manage:all', createEvent),
    delete: method('delete the retention event', 'manage:all', deleteEvent),
  };
}

async function toEvent({ links }: Repositories, record: RetentionEventRecord): Promise<RetentionEvent> {
  const times = { eventTimestamp: isoTime(record.eventTimestamp), createdAt: isoTime(record.createdAt) };
  return { ...record, ...times, emailCount: await links.count({ ownerId: record.id }) };
}

function eventOf(actionType: AuditEvent['actionType'], targetId: string, details: object): AuditEvent {
  return { actionType, targetType: 'SystemEvent', targetId, details };
}

async function createEvent(scope: Scope, input: NewRetentionEvent): Promise<RetentionEvent> {
  const fields = parseOptions(newEventSchema, input, 'retention event');
  const event = { id: uuidv7(), ...fields, eventTimestamp: Date.parse(fields.eventTimestamp), createdAt: scope.now() };
  await scope.write(async (repositories) => {
    await repositories.retentionEvents.put([event]);
    const until = event.createdAt;
    await addStandingQuery(scope, repositories, {
      ownerId: event.id,
      kind: 'event',
      scope: { query: event.targetCriteria },
      until,
    });
    await appendAudit(scope, repositories, [eventOf('CREATE', event.id, fields)]);
  });
  await tryOlderMail(scope, event.id);
  return scope.read((repositories) => toEvent(repositories, event));
}

function deleteEvent(scope: Scope, id: string): Promise<void> {
  return scope.write(async (repositories) => {
    const event = await toEvent(repositories, await findById(repositories.retentionEvents, 'retention event', id));
    await dropLinks(repositories, id);
    await repositories.retentionEvents.delete([id]);
    await appendAudit(scope, repositories, [eventOf('DELETE', id, event)]);
  });
}
