import type { HoldQuery } from '@mailkeep/core';
import { holdChangesSchema, holdQuerySchema, newCaseSchema, newHoldSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { route } from '../route.js';
import { anyId, count, id, note, time } from '../schemas/common.js';
import { hold, holdReport, legalCase, messageHold } from '../schemas/holds.js';

const HOLDS = '/enterprise/legal-holds';

export const holdRoutes = [
  route('GET', `${HOLDS}/holds`, {
    name: 'listHolds',
    summary: 'Every legal hold, oldest first',
    access: 'manage:all',
    reply: z.array(hold),
    handle: ({ archive }) => archive.holds.list(),
  }),
  route('POST', `${HOLDS}/holds`, {
    name: 'createHold',
    summary: 'Make an active hold. With a scope, it also covers matching mail that arrives later',
    access: 'manage:all',
    body: newHoldSchema,
    status: [201],
    reply: hold,
    handle: ({ archive, body }) => archive.holds.create(body),
  }),
  route('GET', `${HOLDS}/holds/{id}`, {
    name: 'getHold',
    summary: 'One hold',
    access: 'manage:all',
    reply: hold,
    handle: ({ archive, params }) => archive.holds.get(params.id),
  }),
  route('PUT', `${HOLDS}/holds/{id}`, {
    name: 'updateHold',
    summary: 'Change a hold. Deactivating keeps its links',
    access: 'manage:all',
    body: holdChangesSchema,
    reply: hold,
    handle: ({ archive, params, body }) => archive.holds.update(params.id, body),
  }),
  route('DELETE', `${HOLDS}/holds/{id}`, {
    name: 'deleteHold',
    summary: 'Delete a hold that is not active, with its links',
    access: 'manage:all',
    handle: ({ archive, params }) => archive.holds.delete(params.id),
  }),
  route('POST', `${HOLDS}/holds/{id}/bulk-apply`, {
    name: 'applyHoldToMatches',
    summary: 'Link every match, indexed yet or not. If that cannot be complete, it fails and links none',
    access: 'manage:all',
    body: z.strictObject({ searchQuery: holdQuerySchema }),
    reply: z.object({
      legalHoldId: id,
      emailsLinked: count.describe('New links only'),
      queryUsed: holdQuerySchema as z.ZodType<HoldQuery>,
    }),
    handle: ({ archive, params, body }) => archive.holds.applyToMatches(params.id, body.searchQuery),
  }),
  route('POST', `${HOLDS}/holds/{id}/release-all`, {
    name: 'releaseAll',
    summary: 'Take every message out of a hold',
    access: 'manage:all',
    reply: z.object({ emailsReleased: count }),
    handle: ({ archive, params }) => archive.holds.releaseAll(params.id),
  }),
  route('GET', `${HOLDS}/holds/{id}/report`, {
    name: 'getHoldReport',
    summary: 'The messages, bytes, mailboxes and history of a hold',
    access: 'manage:all',
    reply: holdReport,
    handle: ({ archive, params }) => archive.holds.report(params.id),
  }),
  route('POST', `${HOLDS}/holds/{id}/acknowledgements`, {
    name: 'acknowledgeHold',
    summary: 'Record that the custodian of a mailbox has confirmed the notice',
    access: 'manage:all',
    body: z.strictObject({ mailbox: z.string() }),
    reply: z.object({ mailbox: z.string(), acknowledgedAt: time }),
    handle: ({ archive, params, body }) => archive.holds.acknowledge(params.id, body.mailbox),
  }),
  route('GET', `${HOLDS}/email/{emailId}/holds`, {
    name: 'listEmailHolds',
    summary: 'The holds on a message, inactive ones too',
    access: 'read:archive',
    reply: z.array(messageHold),
    handle: ({ archive, params }) => archive.holds.of(params.emailId),
  }),
  route('POST', `${HOLDS}/email/{emailId}/holds`, {
    name: 'applyHold',
    summary: 'Put a message under an active hold. Repeating it changes nothing',
    access: 'manage:all',
    body: z.strictObject({ holdId: anyId }),
    reply: messageHold,
    handle: ({ archive, params, body }) => archive.holds.apply(body.holdId, params.emailId),
  }),
  route('DELETE', `${HOLDS}/email/{emailId}/holds/{holdId}`, {
    name: 'releaseHold',
    summary: 'Take a message out of a hold',
    access: 'manage:all',
    reply: note,
    async handle({ archive, params }) {
      await archive.holds.release(params.holdId, params.emailId);
      return { message: 'The message is released from the hold.' };
    },
  }),
  route('GET', `${HOLDS}/cases`, {
    name: 'listCases',
    summary: 'Every case with its holds, oldest first',
    access: 'manage:all',
    reply: z.array(legalCase),
    handle: ({ archive }) => archive.cases.list(),
  }),
  route('POST', `${HOLDS}/cases`, {
    name: 'createCase',
    summary: 'Make a case, to group holds',
    access: 'manage:all',
    body: newCaseSchema,
    status: [201],
    reply: legalCase,
    handle: ({ archive, body }) => archive.cases.create(body),
  }),
  route('GET', `${HOLDS}/cases/{id}`, {
    name: 'getCase',
    summary: 'One case with its holds',
    access: 'manage:all',
    reply: legalCase,
    handle: ({ archive, params }) => archive.cases.get(params.id),
  }),
];
