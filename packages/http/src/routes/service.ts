import { systemSettingsSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { describeRoutes } from '../openapi.js';
import { type Route, route } from '../route.js';
import { status } from '../schemas/status.js';

export const serviceRoutes = (groups: () => Record<string, readonly Route[]>) => [
  route('GET', '/health', {
    name: 'getHealth',
    summary: 'Answers 200 while the store can be read',
    access: 'public',
    reply: z.object({ status: z.literal('ok') }),
    async handle({ root }) {
      await root.auth.needsSetup();
      return { status: 'ok' as const };
    },
  }),
  route('GET', '/openapi.json', {
    name: 'getOpenApi',
    summary: 'This document',
    access: 'public',
    reply: z.looseObject({ openapi: z.string() }),
    handle: async ({ basePath }) => describeRoutes(groups(), basePath),
  }),
  route('GET', '/status', {
    name: 'getStatus',
    summary: 'Counts, sizes, backlogs, and the health of extractors and sinks',
    access: 'manage:all',
    reply: status,
    handle: ({ archive }) => archive.status(),
  }),
  route('GET', '/settings/system', {
    name: 'getSettings',
    summary: "The tenant's preferences",
    access: 'read:settings',
    reply: z.object(systemSettingsSchema.shape),
    handle: ({ archive }) => archive.settings.get(),
  }),
  route('PUT', '/settings/system', {
    name: 'updateSettings',
    summary: "Change the tenant's preferences",
    access: 'manage:settings',
    body: systemSettingsSchema.partial(),
    reply: z.object(systemSettingsSchema.shape),
    handle: ({ archive, body }) => archive.settings.update(body),
  }),
];
