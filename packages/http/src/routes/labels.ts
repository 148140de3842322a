import { labelDeletionSchema, newLabelSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { route } from '../route.js';
import { anyId, note } from '../schemas/common.js';
import { label, messageLabel } from '../schemas/retention.js';
import { RETENTION } from './policies.js';

export const labelRoutes = [
  route('GET', `${RETENTION}/labels`, {
    name: 'listLabels',
    summary: 'Every retention label, oldest first',
    access: 'manage:all',
    reply: z.array(label),
    handle: ({ archive }) => archive.retention.labels.list(),
  }),
  route('POST', `${RETENTION}/labels`, {
    name: 'createLabel',
    summary: 'Make a label, whose period overrides every policy',
    access: 'manage:all',
    body: newLabelSchema,
    status: [201],
    reply: label,
    handle: ({ archive, body }) => archive.retention.labels.create(body),
  }),
  route('GET', `${RETENTION}/labels/{id}`, {
    name: 'getLabel',
    summary: 'One label',
    access: 'manage:all',
    reply: label,
    handle: ({ archive, params }) => archive.retention.labels.get(params.id),
  }),
  route('PUT', `${RETENTION}/labels/{id}`, {
    name: 'updateLabel',
    summary: 'Change a label. The period of one that is in use cannot be changed',
    access: 'manage:all',
    body: newLabelSchema.partial(),
    reply: label,
    handle: ({ archive, params, body }) => archive.retention.labels.update(params.id, body),
  }),
  route('DELETE', `${RETENTION}/labels/{id}`, {
    name: 'deleteLabel',
    summary: 'Delete a label. One that is in use is first only disabled',
    access: 'manage:all',
    query: labelDeletionSchema,
    reply: z.object({ action: z.enum(['deleted', 'disabled']) }),
    handle: ({ archive, params, query }) => archive.retention.labels.delete(params.id, query),
  }),
  route('GET', `${RETENTION}/email/{emailId}/label`, {
    name: 'getEmailLabel',
    summary: 'The label of a message, or null',
    access: 'read:archive',
    reply: messageLabel.nullable(),
    handle: ({ archive, params }) => archive.retention.labels.of(params.emailId),
  }),
  route('POST', `${RETENTION}/email/{emailId}/label`, {
    name: 'applyLabel',
    summary: 'Label a message. A change that leaves it expired counts as deleting it, except for a super admin',
    access: 'delete:archive',
    body: z.strictObject({ labelId: anyId }),
    reply: messageLabel,
    handle: ({ archive, params, body }) => archive.retention.labels.apply(body.labelId, params.emailId),
  }),
  route('DELETE', `${RETENTION}/email/{emailId}/label`, {
    name: 'removeLabel',
    summary: 'Take the label off a message, under the same rule',
    access: 'delete:archive',
    reply: note,
    async handle({ archive, params }) {
      const { wasLabelled } = await archive.retention.labels.remove(params.emailId);
      return { message: wasLabelled ? 'The label is removed.' : 'The message had no label.' };
    },
  }),
];
