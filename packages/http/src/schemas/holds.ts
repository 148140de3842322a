import type { Case, Hold, HoldReport, MessageHold } from '@mailkeep/core';
import { newHoldSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { count, id, jsonObject, time } from './common.js';

export const hold: z.ZodType<Hold> = z
  .object({
    id,
    name: z.string(),
    reason: z.string().nullable(),
    isActive: z.boolean(),
    caseId: z.guid().nullable(),
    scope: newHoldSchema.shape.scope.unwrap(),
    isPending: z
      .boolean()
      .describe('Its scope has yet to be tried on all older mail, none of which is deleted meanwhile'),
    emailCount: count,
    createdAt: time,
    updatedAt: time,
  })
  .meta({ id: 'LegalHold' });

export const messageHold: z.ZodType<MessageHold> = z
  .object({
    legalHoldId: id,
    holdName: z.string(),
    isActive: z.boolean(),
    appliedAt: time,
    appliedByUserId: z.string().nullable(),
  })
  .meta({ id: 'EmailHold' });

export const legalCase: z.ZodType<Case> = z
  .object({ id, name: z.string(), description: z.string().nullable(), holds: z.array(hold), createdAt: time })
  .meta({ id: 'Case' });

export const holdReport: z.ZodType<HoldReport> = z.object({
  hold,
  messages: count,
  bytes: count,
  mailboxes: z.array(z.object({ mailbox: z.string(), messages: count, bytes: count, acknowledgedAt: time.nullable() })),
  history: z.array(
    z.object({ id: count, timestamp: time, actorIdentifier: z.string(), actionType: z.string(), details: jsonObject }),
  ),
});
