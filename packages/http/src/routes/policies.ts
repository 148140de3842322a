import { emailMetadataSchema, newEventSchema, newPolicySchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { route } from '../route.js';
import { explanation, policy, retentionEvent, simulation } from '../schemas/retention.js';

export const RETENTION = '/enterprise/retention-policy';

export const policyRoutes = [
  route('GET', `${RETENTION}/policies`, {
    name: 'listPolicies',
    summary: 'Every retention policy, by priority',
    access: 'manage:all',
    reply: z.array(policy),
    handle: ({ archive }) => archive.retention.policies.list(),
  }),
  route('POST', `${RETENTION}/policies`, {
    name: 'createPolicy',
    summary: 'Make a policy. Of those that match a message, the one that keeps it longest wins',
    access: 'manage:all',
    body: newPolicySchema,
    status: [201],
    reply: policy,
    handle: ({ archive, body }) => archive.retention.policies.create(body),
  }),
  route('GET', `${RETENTION}/policies/{id}`, {
    name: 'getPolicy',
    summary: 'One policy',
    access: 'manage:all',
    reply: policy,
    handle: ({ archive, params }) => archive.retention.policies.get(params.id),
  }),
  route('PUT', `${RETENTION}/policies/{id}`, {
    name: 'updatePolicy',
    summary: 'Change a policy',
    access: 'manage:all',
    body: newPolicySchema.partial(),
    reply: policy,
    handle: ({ archive, params, body }) => archive.retention.policies.update(params.id, body),
  }),
  route('DELETE', `${RETENTION}/policies/{id}`, {
    name: 'deletePolicy',
    summary: 'Delete a policy',
    access: 'manage:all',
    handle: ({ archive, params }) => archive.retention.policies.delete(params.id),
  }),
  route('POST', `${RETENTION}/policies/evaluate`, {
    name: 'evaluatePolicies',
    summary: 'What the policies would say of such a message. It changes nothing',
    access: 'manage:all',
    body: z.strictObject({ emailMetadata: emailMetadataSchema }),
    reply: simulation,
    handle: ({ archive, body }) => archive.retention.evaluate(body.emailMetadata),
  }),
  route('GET', `${RETENTION}/email/{emailId}`, {
    name: 'explainRetention',
    summary: 'Why a message is kept, and until when',
    access: 'read:archive',
    reply: explanation,
    handle: ({ archive, params }) => archive.retention.explain(params.emailId),
  }),
  route('GET', `${RETENTION}/events`, {
    name: 'listRetentionEvents',
    summary: 'Every recorded event, oldest first',
    access: 'manage:all',
    reply: z.array(retentionEvent),
    handle: ({ archive }) => archive.retention.events.list(),
  }),
  route('POST', `${RETENTION}/events`, {
    name: 'createRetentionEvent',
    summary: 'Record an event, which starts the period of the mail that its search query finds',
    access: 'manage:all',
    body: newEventSchema,
    status: [201],
    reply: retentionEvent,
    handle: ({ archive, body }) => archive.retention.events.create(body),
  }),
  route('DELETE', `${RETENTION}/events/{id}`, {
    name: 'deleteRetentionEvent',
    summary: 'Delete an event that was recorded by mistake',
    access: 'manage:all',
    handle: ({ archive, params }) => archive.retention.events.delete(params.id),
  }),
];
