import { keyOwnerSchema, newApiKeySchema, passwordChangeSchema, profileChangesSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { route } from '../route.js';
import { apiKey, createdApiKey, user } from '../schemas/accounts.js';
import { note } from '../schemas/common.js';

export const accountRoutes = [
  route('GET', '/api-keys', {
    name: 'listApiKeys',
    summary: "One's own API keys; a super admin may name another user",
    access: 'signed-in',
    query: keyOwnerSchema,
    reply: z.array(apiKey),
    handle: ({ archive, query }) => archive.apiKeys.list(query),
  }),
  route('POST', '/api-keys', {
    name: 'createApiKey',
    summary: 'Make an API key, which is shown only in this reply',
    access: 'signed-in',
    body: newApiKeySchema,
    status: [201],
    reply: createdApiKey,
    handle: ({ archive, body }) => archive.apiKeys.create(body),
  }),
  route('DELETE', '/api-keys/{id}', {
    name: 'deleteApiKey',
    summary: 'Revoke an API key',
    access: 'signed-in',
    handle: ({ archive, params }) => archive.apiKeys.delete(params.id),
  }),
  route('GET', '/users/profile', {
    name: 'getProfile',
    summary: "One's own account",
    access: 'signed-in',
    reply: user,
    handle: ({ archive }) => archive.profile.get(),
  }),
  route('PATCH', '/users/profile', {
    name: 'updateProfile',
    summary: "Change one's own name. The address cannot be changed here",
    access: 'signed-in',
    body: profileChangesSchema,
    reply: user,
    handle: ({ archive, body }) => archive.profile.update(body),
  }),
  route('POST', '/users/profile/password', {
    name: 'changePassword',
    summary: "Change one's own password, and end one's other logins",
    access: 'signed-in',
    body: passwordChangeSchema,
    reply: note,
    async handle({ archive, body }) {
      await archive.profile.changePassword(body);
      return { message: 'The password is changed.' };
    },
  }),
];
