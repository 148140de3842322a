import type {
  GoverningRule,
  Label,
  MessageLabel,
  ReportItem,
  Retention,
  RetentionEvent,
  RetentionPolicy,
  RetentionReport,
  Simulation,
} from '@mailkeep/core';
import { newPolicySchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { count, id, time } from './common.js';
import { retentionRun } from './runs.js';

const period = {
  id,
  name: z.string(),
  description: z.string().nullable(),
  retentionPeriodDays: count,
  createdAt: time,
};
const { conditions, ingestionScope, ageFrom, actionOnExpiry } = newPolicySchema.shape;

export const policy: z.ZodType<RetentionPolicy> = z
  .object({
    ...period,
    priority: count,
    actionOnExpiry,
    isActive: z.boolean(),
    conditions: conditions.unwrap(),
    ingestionScope: ingestionScope.unwrap(),
    ageFrom: ageFrom.unwrap(),
    updatedAt: time,
  })
  .meta({ id: 'RetentionPolicy' });

export const simulation: z.ZodType<Simulation> = z.object({
  appliedRetentionDays: count.describe('0 if no policy matches, or one is in doubt'),
  actionOnExpiry,
  matchingPolicyIds: z.array(id),
  doubt: z.string().optional(),
});

export const label: z.ZodType<Label> = z
  .object({ ...period, isDisabled: z.boolean(), appliedEmailCount: count })
  .meta({ id: 'RetentionLabel' });

export const messageLabel: z.ZodType<MessageLabel> = z
  .object({
    labelId: id,
    labelName: z.string(),
    retentionPeriodDays: count,
    appliedAt: time,
    appliedByUserId: z.string().nullable(),
    isLabelDisabled: z.boolean(),
  })
  .meta({ id: 'EmailLabel' });

export const retentionEvent: z.ZodType<RetentionEvent> = z
  .object({
    id,
    eventName: z.string(),
    eventType: z.string(),
    eventTimestamp: time,
    targetCriteria: z.string(),
    emailCount: count,
    createdAt: time,
  })
  .meta({ id: 'RetentionEvent' });

const governingRule: z.ZodType<GoverningRule> = z
  .object({
    type: z.enum(['label', 'policy']),
    id,
    name: z.string(),
    retentionPeriodDays: count,
    matchingPolicyIds: z.array(id),
  })
  .meta({ id: 'GoverningRule' });

export const explanation: z.ZodType<Retention> = z.object({
  state: z.enum(['held', 'in_doubt', 'kept', 'expired']),
  reason: z.string(),
  expiresAt: time.nullable(),
  governingRule: governingRule.nullable(),
  holds: z.array(z.object({ id, name: z.string() })),
});

const reportItem: z.ZodType<ReportItem> = z
  .object({
    id,
    outcome: z.enum(['expired', 'deleted', 'kept']),
    sha256: z.string(),
    governingRule: governingRule.nullable(),
    expiresAt: time.nullable(),
    reason: z.string().nullable(),
    userEmail: z.string().nullable(),
    sentAt: time.nullable(),
    subject: z.string().nullable(),
  })
  .meta({ id: 'ReportItem' });

export const report: z.ZodType<RetentionReport> = z.object({
  run: retentionRun,
  items: z.array(reportItem).describe('Every message that was deleted, or is to be'),
  kept: z.array(reportItem).describe('In doubt, vetoed, or no longer expired when its turn came'),
});
